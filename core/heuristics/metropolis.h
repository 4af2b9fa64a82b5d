// The rule by which annealing and tempering take a move that loses.

#ifndef CORNERCUT_CORE_HEURISTICS_METROPOLIS_H_
#define CORNERCUT_CORE_HEURISTICS_METROPOLIS_H_

#include <array>
#include <cmath>
#include <cstdint>

namespace cornercut::core {

// It draws two numbers for each of very many moves, so it has a quick generator and a table.
class Metropolis {
 public:
  explicit Metropolis(uint64_t seed) : state_(seed) {}

  uint32_t Below(uint32_t limit) { return static_cast<uint32_t>((Next() >> 32) * limit >> 32); }
  // A move is taken if it gains more than this.
  double Threshold(double temperature) { return temperature * logarithms_[Next() >> 54]; }

 private:
  // Knuth's linear congruential generator, whose upper bits are good.
  uint64_t Next() { return state_ = state_ * 6364136223846793005 + 1442695040888963407; }

  static const std::array<float, 1024>& Logarithms() {
    static const auto kTable = [] {
      std::array<float, 1024> table;
      for (size_t k = 0; k < table.size(); ++k)
        table[k] = static_cast<float>(std::log((k + 0.5) / 1024));
      return table;
    }();
    return kTable;
  }

  uint64_t state_;
  const std::array<float, 1024>& logarithms_ = Logarithms();
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_METROPOLIS_H_
