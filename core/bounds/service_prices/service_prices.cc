// Bounds facility location and coverage by a price for each row. A sure row is paid its price, and
// each chosen entry earns what it offers beyond that (Cornuejols, Fisher and Nemhauser). A chance
// row's price is the point of its tangent. Any prices give a linear bound, and the lowest ones give
// the marginal gains. Polyak's subgradient steps move them, starting from the parent's.

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "core/bounds/linear_bound.h"
#include "core/bounds/service_prices/coverage_terms.h"
#include "core/heuristics/exchanges.h"

namespace cornercut::core {
namespace {

constexpr int kRootSteps = 2000;
constexpr int kNodeSteps = 20;
// The steps' factor is halved after so many that bring nothing.
constexpr int kPatience = 8;
constexpr double kLeastFactor = 2e-3;
// The share of the last direction in the next.
constexpr double kDeflection = 0.3;

// Where a descent stands.
struct ServiceStart : WarmStart {
  size_t ByteSize() const override {
    return sizeof(double) * (prices.size() + row_prices.size() + usage.size());
  }

  // The best so far, by row of the table and by linear row.
  std::vector<double> prices, row_prices;
  // The rest is for a visit that has paused. By place, how often each was chosen of late.
  std::vector<double> usage;
  double factor = 0;
  int steps = 0;
};

class ServiceBounder : public NodeBounder {
 public:
  ServiceBounder(const ServiceTable& table, const LinearPart& part)
      : table_(table), part_(part), linear_(part), pulls_(table.rows()) {}

  Verdict Bound(const Visit& visit) override {
    auto start = std::make_shared<ServiceStart>();
    if (visit.warm_start != nullptr) *start = static_cast<const ServiceStart&>(*visit.warm_start);
    Restrict(visit);
    linear_.Load(visit.fixings, free_, copies_, start->row_prices, visit.meter);
    Verdict verdict;
    verdict.bound = linear_.Solve(served_, gains_, table_.rounding * size_, visit.meter);
    if (verdict.bound <= visit.cutoff) return verdict;
    linear_.AddImplied(free_, visit.cutoff, verdict);

    verdict.paused = !Descend(visit, *start);
    linear_.SetPrices(start->row_prices);
    verdict.bound = std::min(verdict.bound, Evaluate(start->prices, visit.meter));
    if (verdict.bound <= visit.cutoff) return verdict;
    linear_.AddImplied(free_, visit.cutoff, verdict);
    size_t best = 0;
    const auto score = [&](size_t k) {
      const double worth = part_.weight * gains_[k] + std::abs(part_.costs[free_[k]]);
      return worth * (1e-6 + start->usage[k]);
    };
    for (size_t k = 0; k < free_.size(); ++k) best = score(k) > score(best) ? k : best;
    const KnapsackBound& result = linear_.result();
    verdict.BranchOn(free_[best], /*one_first=*/true, result.bound() - result.Loss(best, false),
                     result.bound() - result.Loss(best, true));
    if (!verdict.paused) {
      constexpr uint32_t kNodesPerRounding = 8;
      if (visit.thorough || visit.finder.random()() % kNodesPerRounding == 0)
        Round(start->usage, visit);
      start->usage = std::vector<double>();
    }
    verdict.warm_start = std::move(start);
    return verdict;
  }

 private:
  // One in which a free variable can still gain.
  struct OpenRow {
    size_t index;
    // Its entries end here.
    size_t end;
    double level;
    // The most that it can gain from one entry, or for a chance row their total strength.
    double reach;
    // Of the last prices: how far a unit of the step moves its part of the bound, and which way.
    double scale = 0;
    double direction = 0;
  };

  // Lists what is left at the node, with places for the entries' indices.
  void Restrict(const Visit& visit) {
    free_ = FreeVariables(visit.fixings);
    copies_.assign(free_.size(), 1);
    gains_.assign(free_.size(), 0);
    places_.assign(table_.choices(), -1);
    for (int32_t k = 0; k < std::ssize(free_); ++k) places_[free_[k]] = k;
    std::vector<double> levels = table_.weights;
    served_ = 0;
    size_t visited = 0;
    for (size_t j = 0; j < table_.choices(); ++j) {
      if (j < visit.fixings.size() && visit.fixings[j] != Fixing::kOne) continue;
      served_ += table_.Choose(j, levels);
      visited += table_.Column(j).size();
    }
    rows_.clear();
    entries_.clear();
    size_ = served_;
    for (size_t i = 0; i < table_.rows(); ++i) {
      const size_t begin = entries_.size();
      double reach = 0;
      for (const ServiceEntry& entry : table_.Row(i)) {
        const double gain = ServiceTable::Gain(entry, levels[i]);
        if (gain == 0) break;
        ++visited;
        const int32_t place = places_[entry.index];
        if (place < 0) continue;
        entries_.push_back({place, entry.strength, entry.value});
        gains_[place] += gain;
        reach = table_.sure(i) ? std::max(reach, gain) : reach + entry.strength;
      }
      if (entries_.size() > begin) rows_.push_back({i, entries_.size(), levels[i], reach});
    }
    for (const double gain : gains_) size_ += gain;
    visit.meter.Add(static_cast<Work>(500 + 2 * visited + 5 * (table_.rows() + places_.size())));
  }

  // Moves the prices into their ranges, and returns their bound.
  double Evaluate(std::span<double> prices, Meter& meter) {
    slopes_.assign(free_.size(), 0);
    double constant = served_;
    double chances = 0;
    size_t visited = 0;
    const ServiceEntry* entry = entries_.data();
    for (OpenRow& row : rows_) {
      const ServiceEntry* const end = entries_.data() + row.end;
      const ServiceEntry* const begin = entry;
      if (entry->strength == 0) {
        const double price = prices[row.index] =
            std::min(std::max(row.level, prices[row.index]), entry->value);
        constant += price - row.level;
        row.scale = row.reach;
        for (; entry < end && entry->value > price; ++entry)
          slopes_[entry->index] += entry->value - price;
      } else {
        const double most = std::min(row.reach, ChanceTangent::kMostStrength);
        const ChanceTangent line(prices[row.index] =
                                     std::min(std::max(1e-4 * most, prices[row.index]), most));
        constant += row.level * line.constant;
        chances += row.level * std::min(line.z, 1.0);
        row.scale = row.level * line.rate * line.z * line.z;
        for (; entry < end; ++entry) slopes_[entry->index] += row.level * line.Slope(*entry);
        visited += 10;
      }
      visited += entry - begin;
      entry = end;
    }
    meter.Add(static_cast<Work>(visited + 10 * rows_.size()));
    double size = constant;
    for (const double slope : slopes_) size += std::abs(slope);
    const double error =
        table_.rounding * size + (chances > 0 ? ChanceTangent::kRounding * (chances + size_) : 0);
    return linear_.Solve(constant, slopes_, error, meter);
  }

  // Turns each row's direction toward the subgradient of the last prices. Returns the slope that a
  // step along them is taken to have.
  double Aim(std::span<const double> prices, Meter& meter) {
    for (const OpenRow& row : rows_) pulls_[row.index] = 0;
    for (size_t k = 0; k < free_.size(); ++k) {
      const double share = shares_[k];
      if (share == 0) continue;
      for (const auto [i, strength, value] : table_.Column(free_[k])) {
        pulls_[i] += strength == 0 ? (value > prices[i] ? share : 0)
                                   : share * std::min(strength / prices[i], 1.0);
      }
      meter.Add(static_cast<Work>(table_.Column(free_[k]).size()));
    }
    double slope = 0;
    double total = 0;
    for (OpenRow& row : rows_) {
      row.direction = kDeflection * row.direction + (1 - kDeflection) * (pulls_[row.index] - 1);
      if (table_.sure(row.index) && prices[row.index] <= row.level)
        row.direction = std::max(row.direction, 0.0);
      slope += row.scale * row.direction * row.direction;
      total += row.scale;
    }
    meter.Add(5 * static_cast<Work>(rows_.size()));
    if (!linear_.has_rows()) return part_.weight * slope;
    // A profit then moves about as far by a linear row's price as by the others.
    const double usual = (part_.weight * total + part_.size) / static_cast<double>(free_.size());
    yields_.assign(free_.size(), 1 / (usual + 1e-200));
    return part_.weight * slope + linear_.AimPrices(shares_, yields_, meter);
  }

  void Move(double step, std::span<double> prices) {
    for (const OpenRow& row : rows_) {
      double& price = prices[row.index];
      price = table_.sure(row.index) ? price + step * row.scale * row.direction
                                     : price * std::clamp(1 + step * row.direction, 0.3, 3.0);
    }
    linear_.MovePrices(step);
  }

  // Returns false if it paused.
  bool Descend(const Visit& visit, ServiceStart& start) {
    const bool long_run = visit.thorough || start.prices.empty();
    if (start.prices.empty()) {
      for (size_t i = 0; i < table_.rows(); ++i)
        start.prices.push_back(table_.sure(i) ? 0.8 * table_.Row(i)[0].value : 1);
    }
    if (!visit.resumed || start.usage.size() != free_.size()) {
      start.usage.assign(free_.size(), 0);
      start.factor = 1;
      start.steps = 0;
    }
    const int most_steps = visit.thorough ? kRootSteps : long_run ? kRootSteps / 10 : kNodeSteps;
    const int patience = long_run ? 2 * kPatience : kPatience;
    const Work setup = visit.meter.spent() / 2;
    std::vector<double> prices = start.prices;
    shares_.resize(free_.size());
    double best = kInfinite;
    for (int stalls = 0; start.steps < most_steps && start.factor > kLeastFactor; ++start.steps) {
      const double bound = Evaluate(prices, visit.meter);
      if (bound < best) {
        best = bound;
        start.prices = prices;
        start.row_prices = linear_.prices();
        stalls = 0;
      } else if (++stalls == patience) {
        start.factor /= 2;
        stalls = 0;
      }
      const double rate = std::max(1.0 / (start.steps + 1), 0.03);
      for (size_t k = 0; k < free_.size(); ++k) {
        shares_[k] = linear_.result().share(k);
        start.usage[k] += rate * (shares_[k] - start.usage[k]);
      }
      if (visit.thorough && start.steps % 32 == 31) Round(start.usage, visit);
      const double cutoff = std::max(visit.cutoff, visit.finder.incumbent().cutoff());
      if (best <= cutoff) break;
      const double slope = Aim(prices, visit.meter);
      if (!(slope > 0)) break;
      // Aiming below the cutoff gets there in finitely many steps, but a poor one misleads.
      const double target = best - std::min(1.5 * (best - cutoff),
                                            0.05 * (part_.weight * (size_ - served_) + part_.size));
      Move(start.factor * (bound - target) / slope, prices);
      if (visit.ShouldPause(setup) || visit.meter.Stopped()) {
        ++start.steps;
        return false;
      }
    }
    return true;
  }

  void Round(std::span<const double> usage, const Visit& visit) const {
    std::vector<double> keys(visit.fixings.size());
    for (size_t j = 0; j < keys.size(); ++j) keys[j] = visit.fixings[j] == Fixing::kOne ? 2 : -1;
    for (size_t k = 0; k < free_.size(); ++k) keys[free_[k]] = usage[k];
    RoundAndExchange(part_.knapsack, keys, visit.finder);
  }

  const ServiceTable& table_;
  const LinearPart& part_;
  LinearBound linear_;
  std::vector<OpenRow> rows_;
  std::vector<ServiceEntry> entries_;
  // By choice, and by row.
  std::vector<int32_t> places_;
  std::vector<double> pulls_;
  // By place.
  std::vector<int32_t> free_;
  std::vector<double> copies_, gains_, slopes_, shares_, yields_;
  // What the chosen variables give, and that with all the gains.
  double served_ = 0;
  double size_ = 0;
};

class ServicePrices : public Method {
 public:
  ServicePrices(std::shared_ptr<const ServiceTable> table, LinearPart part)
      : table_(std::move(table)), part_(std::move(part)) {}

  std::string_view name() const override { return "service prices"; }
  BoundMethod kind() const override { return BoundMethod::kConcave; }
  size_t ByteSize() const override { return part_.ByteSize() + table_->ByteSize(); }
  MethodCost cost() const override {
    const auto step = static_cast<Work>(table_->by_row.size() + 20 * table_->rows() + 500);
    return {.root = 200 * step,
            .likely = 2000 * step,
            .workspace_bytes = table_->ByteSize() + 8 * part_.ByteSize()};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<ServiceBounder>(*table_, part_);
  }

 private:
  const std::shared_ptr<const ServiceTable> table_;
  const LinearPart part_;
};

}  // namespace

std::unique_ptr<Method> MakeServicePrices(const Program& program, const Control& /*control*/) {
  if (const std::optional<ConcaveTerm>& term = program.concave) {
    if (term->table == nullptr || !LinearPart::Suits(program)) return nullptr;
    return std::make_unique<ServicePrices>(term->table,
                                           LinearPart(program, program.objective, term->weight));
  }
  std::optional<CoverageTerms> found =
      program.priced.empty() ? FindCoverage(program) : std::nullopt;
  if (!found.has_value()) return nullptr;
  return std::make_unique<ServicePrices>(std::make_shared<ServiceTable>(std::move(found->table)),
                                         LinearPart(program, found->linear, 1));
}

}  // namespace cornercut::core
