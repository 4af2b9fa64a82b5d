// Kolmogorov's sequential tree-reweighted message passing, for choices of one value from several.
//
// A message moves gain from an edge to one of its ends, which changes no solution's total. The sum
// of every choice's best and every edge's best is then a bound, whatever the messages are. A pass
// visits the choices in order. Each takes all that it can from the edges behind it, and hands
// shares on.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/bounds/message_passing/capacity_prices.h"
#include "core/bounds/message_passing/choice_graph.h"
#include "core/bounds/method.h"
#include "core/kernels/aligned_vector.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

// A visit gives up after so many passes, or once closing would take so many pairs of them.
constexpr int kQuickPasses = 12;
constexpr double kQuickPatience = 1.5;
constexpr int kPatientPasses = 200;
// Each is followed by two passes. The first aims to take this share off the gap.
constexpr int kQuickPriceSteps = 4;
constexpr int kPatientPriceSteps = 30;
constexpr double kFirstReach = 0.5;
// In the score for branching on a choice, beside 1 for each failure of a neighbour.
constexpr double kLossWeight = 3;
constexpr double kNeighbourWeight = 0.1;

struct MessagesStart : WarmStart {
  size_t ByteSize() const override { return (messages.size() + prices.size()) * sizeof(float); }

  std::vector<float> messages;
  std::vector<float> prices;
  // For a visit that paused.
  int passes = 0;
};

class MessageBounder : public NodeBounder {
 public:
  MessageBounder(const Program& program, const ChoiceGraph& graph)
      : program_(program),
        graph_(graph),
        prices_(graph),
        live_(graph.gains.size()),
        counts_(graph.num_choices()),
        beliefs_(graph.gains.size()),
        column_bests_(graph.gains.size() + kMaxLanes) {}

  Verdict Bound(const Visit& visit) override {
    Verdict verdict;
    const auto* old = static_cast<const MessagesStart*>(visit.warm_start);
    Load(visit, old);
    auto start = std::make_shared<MessagesStart>();
    int& passes = start->passes = visit.resumed ? old->passes : 0;
    const bool patient = visit.thorough || visit.resumed || old == nullptr;
    const Work setup = visit.meter.spent();
    // At the present prices.
    double bound = kInfinite;
    double reach = kFirstReach;
    int steps = graph_.capacities.empty() ? 0 : patient ? kPatientPriceSteps : kQuickPriceSteps;
    for (double last = kInfinite; !verdict.paused; last = verdict.bound) {
      for (const bool forward : {true, false})
        bound = std::min(bound, Pass(forward, bound, verdict, visit));
      if (bound <= verdict.bound) {
        verdict.bound = bound;
        start->prices = prices_.prices();
      } else {
        reach /= 2;
      }
      const double gap = verdict.bound - visit.cutoff;
      if (gap <= 0) {
        verdict.bound = verdict.implied.empty() ? verdict.bound : visit.cutoff;
        return verdict;
      }
      if ((passes += 2) >= (patient ? kPatientPasses : kQuickPasses)) break;
      const double fall = reach * (bound - std::max(visit.cutoff, program_.values.least));
      if (steps-- > 0 && prices_.Step(BestValues(), fall, visit.meter)) {
        bound = kInfinite;
        largest_ = std::max(largest_, prices_.largest());
      } else if (gap > (patient ? kPatientPasses : kQuickPatience) * (last - verdict.bound)) {
        break;
      }
      verdict.paused = (patient && visit.ShouldPause(setup / 6)) || visit.meter.Stopped();
    }
    Decide(visit, verdict);
    start->messages.assign(messages_.begin(), messages_.end());
    if (largest_ < 1e30) verdict.warm_start = std::move(start);
    verdict.paused &= verdict.warm_start != nullptr;
    return verdict;
  }

 private:
  // The places of a choice's values that are still possible.
  std::span<int32_t> Live(size_t choice) {
    return {&live_[graph_.starts[choice]], counts_[choice]};
  }
  std::span<const ChoiceGraph::Arc> Arcs(size_t choice, bool later) const {
    const int32_t middle = graph_.later_starts[choice];
    return later ? std::span(graph_.arcs).subspan(middle, graph_.arc_starts[choice + 1] - middle)
                 : std::span(graph_.arcs)
                       .subspan(graph_.arc_starts[choice], middle - graph_.arc_starts[choice]);
  }

  void Load(const Visit& visit, const MessagesStart* old) {
    messages_.assign(graph_.num_messages, 0);
    if (old != nullptr) std::ranges::copy(old->messages, messages_.begin());
    prices_.Load(old == nullptr ? std::span<const float>() : old->prices, visit.meter);
    largest_ = std::max(graph_.largest, prices_.largest());
    for (const double message : messages_) largest_ = std::max(largest_, std::abs(message));
    for (size_t choice = 0; choice < counts_.size(); ++choice)
      counts_[choice] = graph_.FindLive(choice, visit.fixings, &live_[graph_.starts[choice]]);
    visit.meter.Add(static_cast<Work>(500 + 2 * messages_.size() + 4 * live_.size()));
  }

  // For the rounding in one pass.
  double Allowance() const { return 4 * kEpsilon * graph_.roundings * largest_ + kUnderflow; }

  // Returns a bound on the values that are left. It drops those that are ruled out by `known`, the
  // bound of an earlier pass at the same prices.
  double Pass(bool forward, double known, Verdict& verdict, const Visit& visit) {
    double bound = AddUp(program_.objective.constant, prices_.constant());
    size_t read = 0;
    for (size_t step = 0; step < counts_.size(); ++step) {
      const size_t choice = forward ? step : counts_.size() - 1 - step;
      std::span<int32_t> live = Live(choice);
      if (live.empty()) return -kInfinite;
      double* const beliefs = &beliefs_[graph_.starts[choice]];
      for (const int32_t a : live) beliefs[a] = prices_.gains()[graph_.starts[choice] + a];
      double taken = 0;
      const size_t width = graph_.SizeOf(choice);
      const auto behind = Arcs(choice, !forward);
      const auto ahead = Arcs(choice, forward);
      for (const ChoiceGraph::Arc& arc : behind) {
        const std::span<const int32_t> others = Live(arc.other);
        MaxOverRows(width, &graph_.tables[arc.other_table], others, &messages_[arc.other_messages],
                    column_bests_.data());
        for (const int32_t a : live) {
          beliefs[a] += messages_[arc.messages + a] = column_bests_[a];
          taken = std::max(taken, std::abs(column_bests_[a]));
        }
        read += 8 + live.size() + others.size() * PadToLanes(width) / kMaxLanes;
      }
      for (const ChoiceGraph::Arc& arc : ahead) {
        for (const int32_t a : live) beliefs[a] += messages_[arc.messages + a];
      }
      largest_ = std::max(largest_, taken);
      double best = -kInfinite;
      for (const int32_t a : live) best = std::max(best, beliefs[a]);
      live = Prune(choice, best - (known + 2 * Allowance() - visit.cutoff), verdict);

      // The best value hands on nothing, so it stays the best.
      const double share =
          1 / static_cast<double>(std::max({behind.size(), ahead.size(), size_t{1}}));
      for (const ChoiceGraph::Arc& arc : ahead) {
        for (const int32_t a : live) {
          double& message = messages_[arc.messages + a];
          message -= share * (beliefs[a] - best);
          largest_ = std::max(largest_, std::abs(message));
        }
      }
      read += 20 + ahead.size() * (4 + 2 * live.size());
      bound = AddUp(bound, best);
    }
    visit.meter.Add(static_cast<Work>(read));
    bound += Allowance();
    return std::isnan(bound) ? kInfinite : bound;
  }

  std::vector<uint8_t> BestValues() {
    std::vector<uint8_t> chosen(beliefs_.size());
    for (size_t choice = 0; choice < counts_.size(); ++choice) {
      const int32_t first = graph_.starts[choice];
      const auto belief = [&](int32_t a) { return beliefs_[first + a]; };
      chosen[first + std::ranges::max(Live(choice), {}, belief)] = 1;
    }
    return chosen;
  }

  // Drops the values whose beliefs are below `least`. "None" stays, as no one literal says that it
  // is out.
  std::span<int32_t> Prune(size_t choice, double least, Verdict& verdict) {
    const int32_t first = graph_.starts[choice];
    const std::span<int32_t> live = Live(choice);
    const auto end = std::remove_if(live.begin(), live.end(), [&](int32_t a) {
      const int32_t variable = graph_.variables[first + a];
      if (!(beliefs_[first + a] < least) || variable < 0) return false;
      verdict.implied.push_back(LiteralOf(variable, /*negated=*/true));
      return true;
    });
    counts_[choice] = end - live.begin();
    return Live(choice);
  }

  // Makes each choice in turn for the best, given the earlier ones and the later edges' messages.
  // It branches on a choice with few values left, a large part in what that solution loses, and
  // open neighbours that have often failed.
  void Decide(const Visit& visit, Verdict& verdict) {
    std::vector<int32_t> made(counts_.size());
    std::vector<double> losses(counts_.size(), 0);
    std::vector<uint8_t> x(visit.fixings.size());
    for (size_t choice = 0; choice < counts_.size(); ++choice) {
      const auto worth = [&](int32_t a) {
        double sum = prices_.gains()[graph_.starts[choice] + a];
        for (const auto& arc : Arcs(choice, false))
          sum += graph_.tables[arc.table + a * graph_.SizeOf(arc.other) + made[arc.other]];
        for (const auto& arc : Arcs(choice, true)) sum += messages_[arc.messages + a];
        return sum;
      };
      const int32_t a = made[choice] = std::ranges::max(Live(choice), {}, worth);
      if (const int32_t j = graph_.variables[graph_.starts[choice] + a]; j >= 0) x[j] = 1;
      for (const auto& arc : Arcs(choice, false)) {
        const int32_t b = made[arc.other];
        const double loss = messages_[arc.messages + a] + messages_[arc.other_messages + b] -
                            graph_.tables[arc.table + a * graph_.SizeOf(arc.other) + b];
        for (const size_t end : {choice, static_cast<size_t>(arc.other)})
          losses[end] += std::abs(loss);
      }
    }
    visit.meter.Add(static_cast<Work>(messages_.size() + 4 * graph_.arcs.size()));
    visit.finder.Improve(x);

    std::vector<double> failures(counts_.size(), 0);
    for (size_t choice = 0; choice < counts_.size(); ++choice) {
      for (int32_t a = graph_.starts[choice]; a < graph_.starts[choice + 1]; ++a) {
        if (counts_[choice] > 1 && graph_.variables[a] >= 0)
          failures[choice] += visit.failures[graph_.variables[a]];
      }
    }
    double best_score = -1;
    const double mean = std::accumulate(losses.begin(), losses.end(), kUnderflow) /
                        static_cast<double>(losses.size());
    for (size_t choice = 0; choice < counts_.size(); ++choice) {
      const int32_t* const variables = &graph_.variables[graph_.starts[choice]];
      double score = 0.1 + kLossWeight * losses[choice] / mean;
      for (const bool later : {false, true}) {
        for (const auto& arc : Arcs(choice, later))
          score += failures[arc.other] + (counts_[arc.other] > 1 ? kNeighbourWeight : 0);
      }
      score = counts_[choice] < 2 ? 0 : score / static_cast<double>(counts_[choice]);
      const int32_t variable =
          variables[made[choice]] >= 0 ? variables[made[choice]] : variables[Live(choice)[0]];
      if (variable < 0 || visit.fixings[variable] != Fixing::kFree || score <= best_score) continue;
      best_score = score;
      verdict.BranchOn(variable, /*one_first=*/x[variable] != 0);
    }
    if (verdict.children.empty())
      verdict.BranchOn(FreeVariables(visit.fixings)[0], /*one_first=*/false);
  }

  const Program& program_;
  const ChoiceGraph& graph_;
  CapacityPrices prices_;
  std::vector<int32_t> live_;
  std::vector<size_t> counts_;
  std::vector<double> beliefs_;
  std::vector<double> column_bests_;
  std::vector<double> messages_;
  // Of all gains and messages so far.
  double largest_ = 0;
};

class MessagePassing : public Method {
 public:
  MessagePassing(const Program& program, ChoiceGraph graph)
      : program_(program), graph_(std::move(graph)) {}

  std::string_view name() const override { return "message passing"; }
  BoundMethod kind() const override { return BoundMethod::kMessagePassing; }
  size_t ByteSize() const override { return graph_.ByteSize(); }
  MethodCost cost() const override {
    const Work root = 10 * static_cast<Work>(graph_.tables.size() + 6 * graph_.num_messages);
    return {.root = root,
            .likely = 30 * root,
            .workspace_bytes = 20 * (graph_.num_messages + graph_.gains.size()),
            .refutes = true};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<MessageBounder>(program_, graph_);
  }

 private:
  const Program& program_;
  const ChoiceGraph graph_;
};

}  // namespace

std::unique_ptr<Method> MakeMessagePassing(const Program& program, const Control& control) {
  std::optional<ChoiceGraph> graph = ChoiceGraph::Make(program, control);
  return graph.has_value() ? std::make_unique<MessagePassing>(program, *std::move(graph)) : nullptr;
}

}  // namespace cornercut::core
