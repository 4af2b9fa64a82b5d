// Elimination: exact where the tables are small enough, and otherwise a bound and a
// variable to branch on. Short rows are tables too. Long linear ones are priced, by
// subgradient steps, and the others are left to propagation.

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/base/rounding.h"
#include "core/bounds/elimination/buckets.h"
#include "core/bounds/elimination/ordering.h"
#include "core/bounds/method.h"
#include "core/heuristics/finder.h"
#include "core/model/prices.h"

namespace cornercut::core {
namespace {

// A program this small has all its rows as tables.
constexpr int32_t kFewVariables = 16;
constexpr size_t kLongestTableRow = 8;
// These count passes over the entries of tables. A node is lost if it moves to another server
// before it ends, so it should fit into a slice.
constexpr double kMostNodeWork = 0x1p30;
// Above this, a node is split if that costs little, as smaller tables are quicker.
constexpr double kCachedWork = 0x1p26;
constexpr size_t kWidestSplitTable = 12;
// Beyond this many variables, split tables give nothing that is worth their time.
constexpr int32_t kMostVariablesIfTooWide = 2000;

struct RowRoles {
  std::vector<int32_t> tables;
  std::vector<int32_t> priced;
  bool all_tables = true;
  Work pricing_work = 0;
};

struct PricesStart : WarmStart {
  size_t ByteSize() const override { return prices.size() * sizeof(RowPrice); }

  std::vector<RowPrice> prices;
};

// Where a visit paused.
struct PausedTables : PricesStart {
  size_t ByteSize() const override { return PricesStart::ByteSize() + bytes; }

  // The visit that goes on takes them over. If it has to be repeated, it finds them further on.
  std::shared_ptr<Buckets> buckets;
  size_t bytes = 0;
  Buckets::Plan plan;
  size_t next_table = 0;
  // Of the subgradient steps.
  int steps = 0;
  double pace = 1;
  std::vector<RowPrice> tried;
  double bound = kInfinite;
};

class EliminationBounder : public NodeBounder {
 public:
  EliminationBounder(const Program& program, const RowRoles& roles, const Ordering& ordering,
                     size_t bytes)
      : program_(program), roles_(roles), ordering_(ordering), bytes_(bytes) {}

  Verdict Bound(const Visit& visit) override {
    Verdict verdict;
    PausedTables at;
    if (visit.resumed) {
      at = static_cast<const PausedTables&>(*visit.warm_start);
    } else if (!Plan(visit, at, verdict)) {
      return verdict;
    }
    x_.clear();
    verdict.paused = !Descend(visit, at);
    verdict.bound = at.bound;
    verdict.settled = !verdict.paused && at.plan.exact && roles_.all_tables;
    verdict.BranchOn(at.plan.busiest, !x_.empty() && x_[at.plan.busiest] != 0);
    if (verdict.paused) {
      if (at.buckets == idle_) idle_ = nullptr;
      verdict.warm_start = std::make_shared<PausedTables>(std::move(at));
    } else {
      verdict.warm_start = std::make_shared<PricesStart>(at);
    }
    return verdict;
  }

 private:
  // Returns false if the node gets no bound.
  bool Plan(const Visit& visit, PausedTables& at, Verdict& verdict) {
    if (idle_ == nullptr)
      idle_ = std::make_shared<Buckets>(program_, ordering_.variables, roles_.tables);
    at.buckets = idle_;
    at.buckets->Restrict(visit.fixings, visit.meter);
    std::optional<Buckets::Plan> plan = at.buckets->Arrange(visit.fixings.size(), visit.meter);
    if (!plan.has_value()) return false;
    const int32_t busiest = plan->busiest;
    verdict.BranchOn(busiest, /*one_first=*/false);
    const double most_work = roles_.all_tables ? kMostNodeWork : kMostNodeWork / 256;
    const bool halves =
        plan->busiest_share > 0.85 && plan->work > kCachedWork && !visit.may_not_branch;
    if (halves && plan->work <= 4 * most_work) return false;
    if (plan->work > most_work || plan->bytes > static_cast<double>(bytes_)) {
      plan = at.buckets->Arrange(kWidestSplitTable, visit.meter);
      if (!plan.has_value()) return false;
    }
    at.plan = *plan;
    at.plan.busiest = busiest;
    at.bytes = static_cast<size_t>(plan->bytes) + 100 * program_.objective.terms.size();
    for (const int32_t row : roles_.priced) at.prices.push_back({row, 0});
    if (visit.warm_start != nullptr)
      at.prices = static_cast<const PricesStart&>(*visit.warm_start).prices;
    at.tried = at.prices;
    return true;
  }

  // Lowers the bound by subgradient steps on the prices. Returns false if it paused.
  bool Descend(const Visit& visit, PausedTables& at) {
    const int most_steps = at.prices.empty() ? 1 : visit.thorough ? 60 : 5;
    while (true) {
      visit.meter.Add(roles_.pricing_work);
      const Pricing pricing = PriceRows(program_, at.tried, /*with_objective=*/true);
      // Tables that other prices may have filled cannot be taken over.
      if (most_steps > 1) at.buckets->Restart();
      const std::optional<double> most = at.buckets->Maximize(
          pricing.slopes, at.next_table, x_, visit.meter, /*may_pause=*/most_steps == 1);
      if (most_steps > 1) at.next_table = 0;
      if (!most.has_value()) return false;
      const double bound = *most == -kInfinite ? *most : AddUp(*most, Allowance(pricing));
      if (bound < at.bound) {
        at.bound = bound;
        at.prices = at.tried;
      } else {
        at.pace /= 2;
      }
      if (bound > visit.cutoff) {
        visit.finder.Offer(x_);
        if (!at.plan.exact || !roles_.all_tables) visit.finder.Improve(x_);
      }
      const double cutoff = visit.finder.incumbent().cutoff();
      if (++at.steps >= most_steps || at.bound <= cutoff ||
          !Reprice(pricing, at.pace * (bound - cutoff), at.tried)) {
        return true;
      }
      if (visit.ShouldPause()) return false;
    }
  }

  // The pricing's constant, and the rounding in the tables.
  double Allowance(const Pricing& pricing) const {
    double size = 0;
    for (const double slope : pricing.slopes) size += std::abs(slope);
    if (size == 0) return AddUp(pricing.constant, program_.values.noise);
    const auto sums =
        static_cast<double>(program_.objective.terms.size() + pricing.slopes.size() + 4);
    return AddUp(pricing.constant,
                 sums * kEpsilon * (size + program_.objective.Size(program_.priced)));
  }

  // One step of Polyak's, which would lower the bound by `fall`. False if there is none.
  bool Reprice(const Pricing& pricing, double fall, std::vector<RowPrice>& prices) const {
    std::vector<double> moves;
    double squares = 0;
    for (const auto [index, price] : prices) {
      const ProgramRow& row = program_.rows[index];
      double activity = row.body.BinaryValue(x_);
      for (const PricedEntry& entry : row.body.priced) {
        activity += entry.coefficient * pricing.priced_values[entry.column];
      }
      const double side = price > 0   ? row.upper
                          : price < 0 ? row.lower
                                      : std::clamp(activity, row.lower, row.upper);
      const double scale = 1 / row.body.Size(program_.priced);
      squares += std::pow(scale * (activity - side), 2);
      moves.push_back(scale * scale * (activity - side));
    }
    if (!(squares > 1e-18) || !std::isfinite(fall)) return false;
    for (size_t k = 0; k < prices.size(); ++k) {
      const ProgramRow& row = program_.rows[prices[k].row];
      double& price = prices[k].price;
      price += fall * moves[k] / squares;
      if (!std::isfinite(price) || std::isinf(price > 0 ? row.upper : row.lower)) price = 0;
    }
    return true;
  }

  const Program& program_;
  const RowRoles& roles_;
  const Ordering& ordering_;
  const size_t bytes_;
  // Null while a paused visit has them.
  std::shared_ptr<Buckets> idle_;
  std::vector<uint8_t> x_;
};

class Elimination : public Method {
 public:
  Elimination(const Program& program, const Control& control) : program_(program) {
    std::vector<std::vector<int32_t>> cliques;
    for (const LiteralTerm& term : program.objective.terms) {
      if (term.literals.size() == 1) continue;
      std::vector<int32_t>& clique = cliques.emplace_back();
      for (const Literal literal : term.literals) clique.push_back(VariableOf(literal));
    }
    for (int32_t index = 0; index < std::ssize(program.rows); ++index) {
      const Expression& body = program.rows[index].body;
      std::vector<int32_t> variables = body.Variables();
      if (body.priced.empty() &&
          (program.num_variables <= kFewVariables || variables.size() <= kLongestTableRow)) {
        roles_.tables.push_back(index);
        cliques.push_back(std::move(variables));
        continue;
      }
      roles_.all_tables = false;
      if (body.Degree() > 1) continue;
      roles_.priced.push_back(index);
      roles_.pricing_work += 60 + 12 * static_cast<Work>(body.terms.size() + body.priced.size());
    }
    roles_.pricing_work += 200 + 3 * static_cast<Work>(program.objective.terms.size());
    ordering_ = FindOrdering(program.num_variables, cliques, control);
  }

  bool hopeless() const {
    return std::isinf(ordering_.work) && program_.num_variables > kMostVariablesIfTooWide;
  }

  std::string_view name() const override { return "bucket elimination"; }
  BoundMethod kind() const override { return BoundMethod::kElimination; }
  size_t ByteSize() const override {
    return (ordering_.variables.size() + program_.rows.size()) * sizeof(int32_t);
  }
  MethodCost cost() const override {
    const size_t terms = program_.objective.terms.size();
    const Work exact = 3 * kWorkPerEntry * ordering_.work;
    const Work split =
        3 * kWorkPerEntry * std::ldexp(ordering_.variables.size(), kWidestSplitTable);
    const Work root =
        200 * static_cast<Work>(terms + roles_.tables.size()) + std::min(exact, split);
    // Split tables and prices give weak bounds, and seldom a proof.
    return {.root = root * (roles_.priced.empty() ? 1 : 30),
            .likely = 10'000 * root,
            .most = roles_.all_tables ? root + exact : kInfinite,
            .workspace_bytes = (size_t{1} << 20) + 100 * terms + 300 * ordering_.variables.size()};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t bytes) const override {
    return std::make_unique<EliminationBounder>(program_, roles_, ordering_, bytes);
  }

 private:
  const Program& program_;
  RowRoles roles_;
  Ordering ordering_;
};

}  // namespace

std::unique_ptr<Method> MakeElimination(const Program& program, const Control& control) {
  if (program.concave.has_value()) return nullptr;
  auto method = std::make_unique<Elimination>(program, control);
  if (method->hopeless()) return nullptr;
  return method;
}

}  // namespace cornercut::core
