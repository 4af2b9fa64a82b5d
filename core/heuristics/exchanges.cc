#include "core/heuristics/exchanges.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>

#include "core/heuristics/heuristic.h"
#include "core/heuristics/set_point.h"

namespace cornercut::core {
namespace {

bool SuitsExchanges(const Program& program) {
  return program.concave.has_value() && program.priced.empty() &&
         (program.concave->frame != nullptr || program.concave->table != nullptr);
}

std::vector<uint8_t> FillKnapsack(const Knapsack& knapsack, std::span<const double> keys,
                                  Finder& finder) {
  std::vector<int32_t> order = FreeVariables(finder.fixings());
  std::ranges::stable_sort(order, [&](int32_t a, int32_t b) { return keys[a] > keys[b]; });
  finder.meter().Add(40 * static_cast<Work>(order.size()));
  std::vector<uint8_t> x;
  x.reserve(keys.size());
  for (const Fixing fixing : finder.fixings()) x.push_back(fixing == Fixing::kOne ? 1 : 0);
  const Interval room = knapsack.Room(finder.fixings());
  double used = 0;
  for (const int32_t j : order) {
    const double weight = knapsack.weights[j];
    const bool wanted = keys[j] > 0.5 || (weight > 0 && used < room.lower);
    x[j] = wanted && used + weight <= room.upper ? 1 : 0;
    used += x[j] * weight;
  }
  return x;
}

class Exchanger {
 public:
  // `x` must satisfy the rows.
  Exchanger(const Knapsack& knapsack, const ConcaveTerm& term, std::span<const uint8_t> x,
            Finder& finder)
      : knapsack_(knapsack),
        weight_(term.weight),
        finder_(finder),
        free_(FreeVariables(finder.fixings())),
        state_(finder.table(), finder.meter()),
        point_(term.frame != nullptr ? MakeFramePoint(*term.frame, finder.meter())
                                     : MakeTablePoint(*term.table, std::ssize(x), finder.meter())),
        changes_(x.size()),
        least_gain_(1e-2 * term.weight * term.function->resolution()) {
    state_.Load(x);
    for (int32_t j = 0; j < std::ssize(x) && !finder.meter().Stopped(); ++j) {
      if (x[j] != 0) point_->Set(j, true);
      used_ += x[j] * knapsack.weights[j];
    }
  }

  // Offers where it ends. Returns false if `budget` ran out first.
  bool Descend(Work budget) {
    Meter& meter = finder_.meter();
    const Work limit = meter.spent() + budget;
    const auto going = [&] { return meter.spent() < limit && !meter.Stopped(); };
    // The last place stands for no variable leaving.
    const size_t places = free_.size() + 1;
    size_t failures = 0;
    for (size_t moves = 0, place = finder_.random()() % places;
         failures < places && moves < 4 * places && going(); place = (place + 1) % places) {
      ++failures;
      const int32_t out = place < free_.size() ? free_[place] : -1;
      if (out >= 0 && state_.x()[out] == 0) continue;
      while ((out < 0 || state_.x()[out] != 0) && going() && TryExchange(out)) {
        failures = 0;
        ++moves;
      }
    }
    const double value = state_.value() + weight_ * point_->value();
    if (!(value + least_gain_ < finder_.incumbent().value())) finder_.Offer(state_.x());
    return meter.spent() < limit;
  }

  const std::vector<uint8_t>& x() const { return state_.x(); }

 private:
  bool Fits(double used) const {
    return used >= knapsack_.sides.lower && used <= knapsack_.sides.upper;
  }

  bool RowsAllow(int32_t in) {
    state_.Flip(in);
    const bool allowed = state_.violated().empty();
    state_.Flip(in);
    return allowed;
  }

  bool TryExchange(int32_t out) {
    const double leaving = weight_ * point_->Exchange(out, changes_);
    const double plain = out < 0 ? 0 : state_.Gain(out);
    const double used = used_ - (out < 0 ? 0 : knapsack_.weights[out]);
    if (out >= 0) state_.Flip(out);
    const bool may_leave = out >= 0 && state_.violated().empty() && plain + leaving > least_gain_;
    double best_gain = may_leave ? plain + leaving : least_gain_;
    int32_t best = -1;
    for (const int32_t in : free_) {
      const double gain = plain + state_.Gain(in) + weight_ * changes_[in];
      if (!(gain > best_gain) || in == out || state_.x()[in] != 0) continue;
      if (!Fits(used + knapsack_.weights[in]) || !RowsAllow(in)) continue;
      best_gain = gain;
      best = in;
    }
    finder_.meter().Add(2 * static_cast<Work>(free_.size()));
    if (best < 0 && !may_leave) {
      if (out >= 0) state_.Flip(out);
      return false;
    }
    // Joining first keeps a design away from singular matrices.
    const double before = point_->value();
    if (best >= 0) point_->Set(best, true);
    if (out >= 0) point_->Set(out, false);
    if (best >= 0 &&
        !(plain + state_.Gain(best) + weight_ * (point_->value() - before) > least_gain_)) {
      // The change was only an estimate.
      if (out >= 0) point_->Set(out, true);
      if (out >= 0) state_.Flip(out);
      point_->Set(best, false);
      return false;
    }
    if (best >= 0) state_.Flip(best);
    used_ = used + (best < 0 ? 0 : knapsack_.weights[best]);
    return true;
  }

  const Knapsack& knapsack_;
  const double weight_;
  Finder& finder_;
  const std::vector<int32_t> free_;
  FlipState state_;
  const std::unique_ptr<SetPoint> point_;
  std::vector<double> changes_;
  const double least_gain_;
  double used_ = 0;
};

// Repairs `x` and improves it. Returns false if `budget` ran out first.
bool Exchange(const Knapsack& knapsack, Work budget, std::vector<uint8_t>& x, Finder& finder) {
  const std::optional<ConcaveTerm>& term = finder.table().index.program().concave;
  LocalSearch& moves = finder.search();
  moves.Load(x, budget);
  LocalSearch::Cursor cursor;
  if (!term.has_value() || !moves.Repair(cursor) || !moves.feasible()) return true;
  Exchanger exchanger(knapsack, *term, moves.state().x(), finder);
  const bool ended = exchanger.Descend(budget);
  x = exchanger.x();
  return ended;
}

struct UnfinishedExchange : WarmStart {
  size_t ByteSize() const override { return x.size(); }

  std::vector<uint8_t> x;
};

// From random points, and from the best one with a random part of it replaced.
class Exchanges : public Heuristic {
 public:
  Exchanges(const Program& program, Work setup)
      : knapsack_(Knapsack::Find(program)), setup_(setup) {}

  size_t ByteSize() const override { return knapsack_.weights.size() * sizeof(double); }
  Work SetupWork() const override { return setup_; }

  WarmStartPtr Step(const WarmStart* last, Work budget, Finder& finder) const override {
    auto run = std::make_shared<UnfinishedExchange>();
    run->x = last != nullptr ? static_cast<const UnfinishedExchange&>(*last).x : Start(finder);
    return Exchange(knapsack_, budget, run->x, finder) ? nullptr : run;
  }

 private:
  std::vector<uint8_t> Start(Finder& finder) const {
    const auto draw = [&finder] { return std::uniform_real_distribution()(finder.random()); };
    const Point* const best = finder.incumbent().point().get();
    const double kept = best == nullptr || draw() < 0.25 ? 0 : 1 - 0.5 * draw();
    std::vector<double> keys(knapsack_.weights.size());
    for (size_t j = 0; j < keys.size(); ++j)
      keys[j] = kept > 0 && best->x[j] != 0 && draw() < kept ? 1 : draw() * (kept > 0 ? 0.5 : 0.51);
    return FillKnapsack(knapsack_, keys, finder);
  }

  const Knapsack knapsack_;
  const Work setup_;
};

}  // namespace

void RoundAndExchange(const Knapsack& knapsack, std::span<const double> keys, Finder& finder) {
  if (!finder.MayImprove()) return;
  if (!SuitsExchanges(finder.table().index.program()))
    return finder.Improve(FillKnapsack(knapsack, keys, finder));
  finder.Improve([&](Work budget) {
    std::vector<uint8_t> x = FillKnapsack(knapsack, keys, finder);
    Exchange(knapsack, std::max(budget, 1.0), x, finder);
  });
}

std::unique_ptr<Heuristic> MakeExchanges(const FlipTable& table) {
  const Program& program = table.index.program();
  if (!program.concave.has_value() || !SuitsExchanges(program)) return nullptr;
  return std::make_unique<Exchanges>(program,
                                     4 * program.concave->function->cost() + table.load_work);
}

}  // namespace cornercut::core
