// Taillard's robust tabu search for a quadratic assignment. Each move is the best exchange of two
// rows' columns that does not undo a recent one.

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "core/heuristics/heuristic.h"
#include "core/kernels/dense.h"
#include "core/model/groups.h"

namespace cornercut::core {
namespace {

// It keeps a coefficient for each pair of cells.
constexpr size_t kLargestTabuSquare = 40;

struct TabuState : WarmStart {
  size_t ByteSize() const override { return 8 * (columns.size() + barred_until.size()); }

  // By row.
  std::vector<size_t> columns;
  // By cell.
  std::vector<int64_t> barred_until;
  int64_t moves = 0;
};

class PermutationTabu : public Heuristic {
 public:
  PermutationTabu(const Program& program, Square square)
      : constant_(program.objective.constant),
        square_(std::move(square)),
        size_(square_.size),
        cells_(size_ * size_),
        pairs_(CellCoefficients(program, square_)) {
    for (size_t cell = 0; cell < cells_; ++cell)
      singles_.push_back(std::exchange(pairs_[cell * cells_ + cell], 0));
  }

  size_t ByteSize() const override { return pairs_.size() * sizeof(double); }
  Work SetupWork() const override { return static_cast<Work>(size_ * cells_); }

  WarmStartPtr Step(const WarmStart* last, Work budget, Finder& finder) const override {
    auto state = std::make_shared<TabuState>();
    if (last != nullptr) {
      *state = static_cast<const TabuState&>(*last);
    } else {
      state->columns.resize(size_);
      std::iota(state->columns.begin(), state->columns.end(), 0);
      std::ranges::shuffle(state->columns, finder.random());
      state->barred_until.resize(cells_);
    }
    // What each cell is worth beside those that are chosen.
    std::vector<double> fields = singles_;
    double value = constant_;
    const auto change = [&](size_t row, double sign) {
      const size_t cell = row * size_ + state->columns[row];
      value += sign * fields[cell];
      AddMultipleOf(cells_, sign, &pairs_[cell * cells_], fields.data());
    };
    for (size_t row = 0; row < size_; ++row) change(row, 1);

    Meter& meter = finder.meter();
    double best_value = finder.incumbent().value();
    std::vector<size_t> best;
    for (const Work end = meter.spent() + budget; meter.spent() < end && !meter.Stopped();) {
      meter.Add(100 + 5 * static_cast<Work>(cells_));
      const auto [first, second] = BestExchange(*state, fields, best_value - value);
      ++state->moves;
      if (first == second) continue;
      for (const size_t row : {first, second}) {
        change(row, -1);
        const auto tenure = static_cast<int64_t>(1 + finder.random()() % (2 * size_));
        state->barred_until[row * size_ + state->columns[row]] = state->moves + tenure;
      }
      std::swap(state->columns[first], state->columns[second]);
      for (const size_t row : {first, second}) change(row, 1);
      if (value <= best_value) continue;
      best_value = value;
      best = state->columns;
    }
    std::vector<uint8_t> x(cells_);
    for (size_t row = 0; row < best.size(); ++row)
      x[square_.variables[row * size_ + best[row]]] = 1;
    if (!best.empty()) finder.Offer(x);
    return state;
  }

 private:
  // A move that gains more than `record`, or that fills two long idle cells, goes before all
  // others.
  std::pair<size_t, size_t> BestExchange(const TabuState& state, const std::vector<double>& fields,
                                         double record) const {
    const int64_t long_ago = state.moves - static_cast<int64_t>(4 * cells_);
    std::pair<size_t, size_t> best = {0, 0};
    std::pair<bool, double> best_rank = {false, -kInfinite};
    for (size_t i = 1; i < size_; ++i) {
      const size_t a = i * size_ + state.columns[i];
      for (size_t j = 0; j < i; ++j) {
        const size_t b = j * size_ + state.columns[j];
        const size_t c = i * size_ + state.columns[j];
        const size_t d = j * size_ + state.columns[i];
        const double gain = fields[c] + fields[d] - fields[a] - fields[b] + pairs_[a * cells_ + b] +
                            pairs_[c * cells_ + d];
        const int64_t freed = std::min(state.barred_until[c], state.barred_until[d]);
        const std::pair<bool, double> rank = {
            gain > record + 1e-9 * std::abs(gain) || freed < long_ago, gain};
        if (rank <= best_rank || (!rank.first && freed > state.moves)) continue;
        best_rank = rank;
        best = {i, j};
      }
    }
    return best;
  }

  const double constant_;
  const Square square_;
  const size_t size_;
  const size_t cells_;
  std::vector<double> pairs_;
  std::vector<double> singles_;
};

}  // namespace

std::unique_ptr<Heuristic> MakePermutationTabu(const FlipTable& table) {
  const Program& program = table.index.program();
  std::optional<Square> square = program.IsQuadratic() ? FindSquare(program) : std::nullopt;
  if (!square.has_value() || square->size > kLargestTabuSquare || !square->IsAllOf(program))
    return nullptr;
  return std::make_unique<PermutationTabu>(program, *std::move(square));
}

}  // namespace cornercut::core
