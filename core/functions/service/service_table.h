// The data of facility location and coverage: what each choice offers to each row.
//
// A sure row gets the best value among the chosen ones. So does an item whose chances are all 1,
// with its weight as the value. A chance row gets its weight times the chance that one succeeds.

#ifndef CORNERCUT_CORE_FUNCTIONS_SERVICE_SERVICE_TABLE_H_
#define CORNERCUT_CORE_FUNCTIONS_SERVICE_SERVICE_TABLE_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cornercut::core {

struct ServiceEntry {
  // In a row its choice, and in a column its row.
  int32_t index = 0;
  // In a chance row, at least -log(1 - value). Otherwise 0.
  float strength = 0;
  // Positive.
  double value = 0;
};

struct ServiceTable {
  // Takes the entries that are not 0, if there are any. A chance row has a `weight` that is
  // positive.
  void AddRow(std::span<const ServiceEntry> row, double weight = 0);
  // Follows the last row.
  void Finish(size_t choices);

  size_t rows() const { return weights.size(); }
  size_t choices() const { return column_starts.size() - 1; }
  bool sure(size_t row) const { return weights[row] == 0; }
  // By falling value.
  std::span<const ServiceEntry> Row(size_t i) const {
    return std::span(by_row).subspan(row_starts[i], row_starts[i + 1] - row_starts[i]);
  }
  // The sure rows come first.
  std::span<const ServiceEntry> Column(size_t j) const {
    return std::span(by_column).subspan(column_starts[j], column_starts[j + 1] - column_starts[j]);
  }
  size_t ByteSize() const;

  // A row's level is its best value so far or, in a chance row, the weight that is still open.
  // With nothing chosen the levels are the `weights`.
  static double Gain(const ServiceEntry& entry, double level) {
    return entry.strength == 0 ? std::max(entry.value - level, 0.0) : entry.value * level;
  }
  static double After(const ServiceEntry& entry, double level) {
    return entry.strength == 0 ? std::max(entry.value, level) : (1 - entry.value) * level;
  }
  // Returns the gain.
  double Choose(size_t choice, std::span<double> levels) const;

  std::vector<ServiceEntry> by_row, by_column;
  std::vector<size_t> row_starts = {0};
  std::vector<size_t> column_starts;
  std::vector<double> weights;
  // Bounds the relative error in any sum of gains.
  double rounding = 0;
};

// For any z >= 0, a chance row's share is at most constant + the Slope of each chosen entry.
// It is the tangent of 1 - exp(-sum of strengths) at z, but no entry counts beyond its own chance.
struct ChanceTangent {
  // Beyond this, exp(-z) is lost in rounding.
  static constexpr double kMostStrength = 30;
  // Bounds the rounding of each part, as a share of its chance or of min(z, 1).
  static constexpr double kRounding = 3e-14;

  explicit ChanceTangent(double z) : z(z) {
    const double covered = z > 0.25 ? 1 - std::exp(-z) : -std::expm1(-z);
    rate = 1 - covered;
    constant = covered - rate * z;
  }
  double Slope(const ServiceEntry& entry) const {
    return std::max(rate * std::min<double>(entry.strength, z), entry.value - constant);
  }

  double z;
  double rate;
  double constant;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_FUNCTIONS_SERVICE_SERVICE_TABLE_H_
