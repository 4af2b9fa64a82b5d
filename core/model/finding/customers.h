// Finds facility location and coverage in a linear model.
//
// A follower is a column that matters only through its cost and two rows. A gate, such as y <= x
// or z <= a + b + c, holds it at 0 unless one of some binary sites is open. A choice, such as
// sum y = 1, makes it one option among a customer's. Once the sites are set, each customer takes
// its best open option, so the followers and those rows give way to one function of the sites.

#ifndef CORNERCUT_CORE_MODEL_FINDING_CUSTOMERS_H_
#define CORNERCUT_CORE_MODEL_FINDING_CUSTOMERS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/model/domains.h"
#include "core/model/model.h"

namespace cornercut::core {

struct FoundCustomers {
  struct Option {
    // The column that becomes 1, or -1.
    int32_t follower = -1;
    // The column that must be 1, or -1.
    int32_t site = -1;
    // In the objective to maximise. With a site and no follower, the site is in the choice itself.
    // It then bars the other options, so it gets their best gain, which its cost must give back.
    double gain = 0;
  };

  // Sets the followers, which must be 0, for the other columns' values.
  void Follow(std::span<double> values) const;
  size_t ByteSize() const;

  // Each customer's, best first. None follows one that needs no site.
  std::vector<std::vector<Option>> options;
  // By column, and by row.
  std::vector<bool> followers;
  std::vector<bool> replaced_rows;
};

// Nothing unless all other columns are binary, and the rows that go are the larger part of the
// model. It takes one pass over any other model.
std::optional<FoundCustomers> FindCustomers(const Model& model, std::span<const Domain> domains);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_FINDING_CUSTOMERS_H_
