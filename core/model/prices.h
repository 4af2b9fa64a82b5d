// Moves rows into the objective. A positive price charges for a row's body and
// refunds its upper side, and a negative one does so with its lower side. No
// feasible point loses by that, and the priced columns then go to their better bounds.

#ifndef CORNERCUT_CORE_MODEL_PRICES_H_
#define CORNERCUT_CORE_MODEL_PRICES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/program.h"

namespace cornercut::core {

// At every feasible point, the objective's priced part is at most constant + slopes . x,
// rounding included.
struct Pricing {
  double constant = 0;
  std::vector<double> slopes;
  // Where each priced column went.
  std::vector<double> priced_values;
};

struct RowPrice {
  int32_t row;
  // Counts as 0 if its side is infinite.
  double price;
};

// Rows may have products only if `x` is given, and the result then holds at `x` alone.
// Without `with_objective` the priced part counts as 0, so a negative value proves
// that there is no feasible point. `narrowed` may replace the priced columns' domains.
Pricing PriceRows(const Program& program, std::span<const RowPrice> prices, bool with_objective,
                  std::span<const uint8_t> x = {}, std::span<const Domain> narrowed = {});

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_PRICES_H_
