// libFuzzer's way into the target that CORNERCUT_FUZZ_CALL names.

#include <cstdint>
#include <string_view>

#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  cornercut::fuzz::CORNERCUT_FUZZ_CALL;
  return 0;
}
