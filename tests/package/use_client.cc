// Registers a function with the server at the address given.

#include <cornercut/client.h>

#include <cstdio>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  cornercut::v1::Function function;
  function.set_num_variables(1);
  function.mutable_max_cut();
  const std::string id = cornercut::Connect(argv[1]).value()->RegisterFunction(function).value();
  std::printf("client: function %s\n", id.c_str());
  return id.size() == 64 ? 0 : 1;
}
