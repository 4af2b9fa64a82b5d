// Latencies in constant memory, however long the run.

#ifndef CORNERCUT_CLIENT_CLI_LOADTEST_HISTOGRAM_H_
#define CORNERCUT_CLIENT_CLI_LOADTEST_HISTOGRAM_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace cornercut::cli {

class Histogram {
 public:
  void Add(double milliseconds) {
    const double position = kPerDoubling * std::log2(std::max(milliseconds / kLeast, 1.0));
    ++counts_[std::min<size_t>(position, counts_.size() - 1)];
    ++count_;
    max_ = std::max(max_, milliseconds);
  }

  int64_t count() const { return count_; }

  // The least latency that the share `fraction` does not exceed, rounded up by
  // at most 0.6%. 0 if there is none.
  double Quantile(double fraction) const {
    const double rank = std::max(1.0, std::ceil(fraction * count_ - 1e-9));
    int64_t below = 0;
    for (size_t i = 0; i + 1 < counts_.size(); ++i) {
      below += counts_[i];
      if (below >= rank) return std::min(max_, kLeast * std::exp2((i + 1) / kPerDoubling));
    }
    return max_;
  }

 private:
  static constexpr double kLeast = 1e-3;
  static constexpr double kPerDoubling = 128;

  // Up to about an hour.
  std::vector<int64_t> counts_ = std::vector<int64_t>(4096);
  int64_t count_ = 0;
  double max_ = 0;
};

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_LOADTEST_HISTOGRAM_H_
