// Upper planes, after Caprara, Pisinger and Toth. Each product's coefficient is split
// between its two variables. A variable's profit is then at most its own coefficient
// plus the best of its shares that fit into the knapsack beside it, and the objective
// is at most the best profits that fit. Subgradient steps improve the splits.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "absl/container/flat_hash_set.h"
#include "core/base/rounding.h"
#include "core/bounds/knapsack_bound.h"
#include "core/bounds/method.h"
#include "core/heuristics/finder.h"

namespace cornercut::core {
namespace {

struct ProductEdge {
  int32_t tail;
  int32_t head;
  double coefficient;
};

// The objective, without the products that a row of two variables rules out.
struct PlanesData {
  explicit PlanesData(const Program& program)
      : program(program),
        knapsack(Knapsack::Find(program)),
        linear(program.num_variables),
        edges_from(program.num_variables + 1) {
    absl::flat_hash_set<std::pair<Literal, Literal>> conflicts;
    for (const ProgramRow& row : program.rows) {
      const std::vector<LiteralTerm>& terms = row.body.terms;
      if (terms.size() != 2 || row.body.Degree() > 1 || !row.body.priced.empty()) continue;
      const double both = terms[0].coefficient + terms[1].coefficient;
      if (both > row.upper + row.noise || both < row.lower - row.noise) {
        conflicts.emplace(terms[0].literals[0], terms[1].literals[0]);
      }
    }
    for (const auto& [coefficient, literals] : program.objective.terms) {
      if (literals.size() == 1) {
        linear[VariableOf(literals[0])] = coefficient;
      } else if (!conflicts.contains({literals[0], literals[1]})) {
        edges.push_back({VariableOf(literals[0]), VariableOf(literals[1]), coefficient});
        ++edges_from[edges.back().tail + 1];
      }
    }
    std::partial_sum(edges_from.begin(), edges_from.end(), edges_from.begin());
  }

  const Program& program;
  const Knapsack knapsack;
  std::vector<double> linear;
  // By tail.
  std::vector<ProductEdge> edges;
  std::vector<int32_t> edges_from;
};

// For the edges between free variables, how much more than half goes to the tail.
struct PlanesStart : WarmStart {
  size_t ByteSize() const override { return edges.size() * (sizeof(int32_t) + sizeof(float)); }

  std::vector<int32_t> edges;
  std::vector<float> splits;
  // Where the steps had got to, for a visit that paused.
  int steps = 0;
  double pace = 1;
};

// Of one subgradient step.
Work PlanesStepWork(size_t variables, size_t edges) {
  return 200 + 60 * static_cast<Work>(variables) + 22 * static_cast<Work>(edges);
}

class PlanesBounder : public NodeBounder {
 public:
  explicit PlanesBounder(const PlanesData& data) : data_(data), places_(data.linear.size()) {}

  Verdict Bound(const Visit& visit) override {
    auto start = std::make_shared<PlanesStart>();
    Restrict(visit, *start);
    const Interval room = data_.knapsack.Room(visit.fixings);
    const bool patient = visit.thorough || visit.resumed || visit.warm_start == nullptr;
    const int most_steps = patient ? 100 : 4;
    const Work step_work = PlanesStepWork(free_.size(), edges_.size());
    std::vector<float> splits = start->splits;
    double& pace = start->pace = patient ? 1 : 2;
    if (visit.resumed) {
      start->steps = static_cast<const PlanesStart&>(*visit.warm_start).steps;
      pace = static_cast<const PlanesStart&>(*visit.warm_start).pace;
    }
    Verdict verdict;
    int failures = 0;
    double best = kInfinite;
    for (int step = 0; !verdict.paused; ++step) {
      visit.meter.Add(step_work);
      Evaluate(splits, room);
      const double cutoff = visit.finder.incumbent().cutoff();
      if (step == 0 || current_.bound() < best) {
        best = current_.bound();
        best_ = current_;
        best_profits_ = profits_;
        start->splits = splits;
        failures = 0;
      } else if (++failures >= (patient ? 10 : 1)) {
        pace /= 2;
        failures = 0;
      }
      if (best <= cutoff || ++start->steps >= most_steps || pace < 1e-3) break;
      if (!Resplit(pace * (current_.bound() - cutoff), splits)) break;
      verdict.paused = visit.ShouldPause(2 * step_work) || visit.meter.Stopped();
    }
    const size_t branch = ChooseBranch();
    best_.Report(free_, branch, best_.share(branch) >= 0.5, visit.cutoff, verdict);
    if (verdict.bound > visit.cutoff && visit.finder.MayImprove()) {
      x_.clear();
      for (const Fixing fixing : visit.fixings) x_.push_back(fixing == Fixing::kOne ? 1 : 0);
      for (size_t k = 0; k < free_.size(); ++k) x_[free_[k]] = best_.share(k) > 0.5 ? 1 : 0;
      visit.finder.Improve(x_);
    }
    verdict.warm_start = std::move(start);
    return verdict;
  }

 private:
  // One variable's view of an edge.
  struct Arc {
    double share;
    double weight;
    double inverse_weight;
  };
  struct FreeEdge {
    int32_t tail, head, tail_arc, head_arc;
    double half;
  };

  void Restrict(const Visit& visit, PlanesStart& start) {
    const std::span<const Fixing> fixings = visit.fixings;
    const std::vector<double>& weights = data_.knapsack.weights;
    free_.clear();
    own_.clear();
    constant_ = data_.program.objective.constant;
    free_weight_ = 0;
    for (int32_t j = 0; j < std::ssize(fixings); ++j) {
      if (fixings[j] == Fixing::kOne) constant_ += data_.linear[j];
      if (fixings[j] != Fixing::kFree) continue;
      places_[j] = static_cast<int32_t>(free_.size());
      free_.push_back(j);
      own_.push_back(data_.linear[j]);
      free_weight_ += weights[j];
    }
    const auto* old = static_cast<const PlanesStart*>(visit.warm_start);
    size_t known = 0;
    size_t read = 0;
    edges_.clear();
    starts_.assign(free_.size() + 2, 0);
    for (size_t tail = 0; tail < fixings.size(); ++tail) {
      if (fixings[tail] == Fixing::kZero) continue;
      read += data_.edges_from[tail + 1] - data_.edges_from[tail];
      for (int32_t e = data_.edges_from[tail]; e < data_.edges_from[tail + 1]; ++e) {
        const int32_t head = data_.edges[e].head;
        const double coefficient = data_.edges[e].coefficient;
        if (fixings[head] == Fixing::kZero) continue;
        if (fixings[tail] == Fixing::kOne) {
          (fixings[head] == Fixing::kOne ? constant_ : own_[places_[head]]) += coefficient;
        } else if (fixings[head] == Fixing::kOne) {
          own_[places_[tail]] += coefficient;
        } else {
          while (old != nullptr && known < old->edges.size() && old->edges[known] < e) ++known;
          start.edges.push_back(e);
          start.splits.push_back(old != nullptr && known < old->edges.size() ? old->splits[known]
                                                                             : 0);
          edges_.push_back({places_[tail], places_[head], 0, 0, coefficient / 2});
          ++starts_[places_[tail] + 2];
          ++starts_[places_[head] + 2];
        }
      }
    }
    visit.meter.Add(static_cast<Work>(400 + 4 * fixings.size() + 2 * read + 15 * edges_.size()));
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    arcs_.resize(2 * edges_.size());
    taken_.resize(arcs_.size());
    const auto place_arc = [&](int32_t from, int32_t to) {
      const double weight = weights[free_[to]];
      arcs_[starts_[from + 1]] = {0, weight, weight > 0 ? 1 / weight : 0};
      return starts_[from + 1]++;
    };
    for (FreeEdge& edge : edges_) {
      edge.tail_arc = place_arc(edge.tail, edge.head);
      edge.head_arc = place_arc(edge.head, edge.tail);
    }
  }

  void Evaluate(std::span<const float> splits, Interval room) {
    double size = 0;
    for (size_t e = 0; e < edges_.size(); ++e) {
      arcs_[edges_[e].tail_arc].share = edges_[e].half + splits[e];
      arcs_[edges_[e].head_arc].share = edges_[e].half - splits[e];
      size += 2 * std::abs(splits[e]);
    }
    profits_ = own_;
    items_.resize(free_.size());
    for (size_t k = 0; k < free_.size(); ++k) {
      const double weight = data_.knapsack.weights[free_[k]];
      const Interval rest = {room.lower - weight, room.upper - weight};
      // Shares that lose matter only if the lower side forces some in.
      const double least = rest.lower > 0 ? -kInfinite : 0;
      double idle = free_weight_ - weight;
      size_t count = 0;
      for (int32_t a = starts_[k]; a < starts_[k + 1]; ++a) {
        const Arc& arc = arcs_[a];
        items_[count] = {arc.share * arc.inverse_weight, arc.weight};
        count += arc.weight > 0 && arc.share > least ? 1 : 0;
        idle -= arc.weight;
      }
      const double price = KnapsackPrice(std::span(items_).first(count), idle, rest);
      double profit = Refund(price, rest) + std::max(-price, 0.0) * idle;
      for (int32_t a = starts_[k]; a < starts_[k + 1]; ++a) {
        const double margin = arcs_[a].share - price * arcs_[a].weight;
        profit += std::max(margin, 0.0);
        taken_[a] = margin > 1e-9 * std::abs(arcs_[a].share) ? 1.0F : 0.0F;
      }
      profits_[k] += profit;
      size += 4 * std::abs(price) * data_.knapsack.total_weight;
    }
    const auto sums = static_cast<double>(data_.edges.size() + 2 * data_.linear.size() + 8);
    current_.Solve(data_.knapsack, room, free_, profits_, constant_,
                   sums * kEpsilon * (size + objective_size_));
  }

  // One step of Polyak's, which would lower the bound by `fall`. False if there is none.
  bool Resplit(double fall, std::vector<float>& splits) {
    slopes_.resize(edges_.size());
    double squares = 0;
    for (size_t e = 0; e < edges_.size(); ++e) {
      const FreeEdge& edge = edges_[e];
      slopes_[e] = current_.share(edge.tail) * taken_[edge.tail_arc] -
                   current_.share(edge.head) * taken_[edge.head_arc];
      squares += slopes_[e] * slopes_[e];
    }
    const double step = fall / squares;
    if (!(squares > 1e-9 && step < 1e30)) return false;
    for (size_t e = 0; e < edges_.size(); ++e) splits[e] -= static_cast<float>(step * slopes_[e]);
    return true;
  }

  // The chosen variable whose profit rests most on products with other free ones, or whose
  // loss costs most.
  size_t ChooseBranch() const {
    size_t best = 0;
    double best_score = -kInfinite;
    for (size_t k = 0; k < free_.size(); ++k) {
      const double score =
          std::abs(best_profits_[k] - own_[k]) * (0.01 + best_.share(k)) + best_.Loss(k, false);
      if (score <= best_score) continue;
      best_score = score;
      best = k;
    }
    return best;
  }

  const PlanesData& data_;
  const double objective_size_ = data_.program.objective.Size({});
  std::vector<int32_t> free_;
  std::vector<int32_t> places_;
  double constant_ = 0;
  double free_weight_ = 0;
  // By place among the free variables.
  std::vector<double> own_, profits_, best_profits_;
  std::vector<int32_t> starts_;
  std::vector<Arc> arcs_;
  std::vector<float> taken_;
  std::vector<FreeEdge> edges_;
  std::vector<double> slopes_;
  std::vector<KnapsackItem> items_;
  KnapsackBound current_, best_;
  std::vector<uint8_t> x_;
};

class UpperPlanes : public Method {
 public:
  explicit UpperPlanes(const Program& program) : data_(program) {}

  std::string_view name() const override { return "upper planes"; }
  BoundMethod kind() const override { return BoundMethod::kLinear; }
  size_t ByteSize() const override {
    return data_.edges.size() * sizeof(ProductEdge) + 20 * data_.linear.size();
  }
  MethodCost cost() const override {
    const Work step = PlanesStepWork(data_.linear.size(), data_.edges.size());
    return {.root = 100 * step, .likely = 2000 * step, .workspace_bytes = 8 * ByteSize()};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<PlanesBounder>(data_);
  }

 private:
  const PlanesData data_;
};

}  // namespace

std::unique_ptr<Method> MakeUpperPlanes(const Program& program, const Control& /*control*/) {
  if (program.concave.has_value() || program.objective.Degree() != 2 ||
      !program.objective.priced.empty()) {
    return nullptr;
  }
  return std::make_unique<UpperPlanes>(program);
}

}  // namespace cornercut::core
