// One edge, with the apex (1/2, 1/2, 1) at depth 1. The ray that lowers t by 2 a
// unit leaves the free set after half a unit, so its coefficient is 2.

#include <cornercut/core.h>

#include <cmath>
#include <cstdio>

int main() {
  namespace core = cornercut::core;
  const int32_t tails[] = {0}, heads[] = {1}, starts[] = {0, 1}, indices[] = {2};
  const double weights[] = {1}, apex[] = {0.5, 0.5, 1}, values[] = {-2};
  const core::FunctionPtr function =
      core::MakeFunction(2, core::MaxCut{tails, heads, weights}).value();
  const core::CornerResult result =
      core::Separate(*function, {apex, starts, indices, values}).value();
  const double coefficient = result.cuts.at(0).coefficients.at(0);
  std::printf("core: coefficient %g\n", coefficient);
  return std::abs(coefficient - 2) < 1e-9 ? 0 : 1;
}
