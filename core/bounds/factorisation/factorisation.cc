// The factorisation bound for designs and entropies. Each node conditions the frame on what it has
// chosen, and climbs the relaxation of the rest. Wherever that stops, the tangent is a bound.
//
// It branches on one more copy of the candidate that the relaxation wants most, or on no more of
// it. With symmetry, "no more" holds for its whole orbit under the maps that keep what is chosen,
// and so does every limit that the node has (Ostrowski, Linderoth, Rossi and Smriglio).

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/bounds/factorisation/design_symmetry.h"
#include "core/bounds/factorisation/projected_ascent.h"
#include "core/bounds/factorisation/spectrum.h"
#include "core/heuristics/exchanges.h"
#include "core/model/concave_forms.h"

namespace cornercut::core {
namespace {

// A step must end within a slice. Beyond this, a node gets the marginal bound alone.
constexpr Work kMostSpectrumWork = 300 * kMillisecond;

struct FactorisationData {
  std::string_view name;
  LinearPart linear;
  std::shared_ptr<const Frame> frame;
  std::vector<Candidate> candidates;
  // The frame is a function of 1 - x.
  bool complemented = false;
  std::unique_ptr<DesignSymmetry> symmetry = {};
};

struct FactorisationStart : WarmStart {
  size_t ByteSize() const override { return sizeof(float) * counts.size() + 8 * prices.size(); }

  // By candidate, with the copies that are fixed.
  std::vector<float> counts;
  std::vector<double> prices;
  double length = 0.5;
  // Of the climb that led here.
  int steps = 0;
};

class FactorisationBounder : public NodeBounder {
 public:
  explicit FactorisationBounder(const FactorisationData& data)
      : data_(data), linear_(data.linear), ascent_(linear_) {}

  Verdict Bound(const Visit& visit) override {
    ListFree(visit);
    Verdict verdict;
    orbits_.resize(ones_.size());
    std::iota(orbits_.begin(), orbits_.end(), 0);
    if (IsSymmetric(visit.finder)) {
      orbits_ = data_.symmetry->Orbits(ones_, visit.meter);
      if (Literals shared = ShareLimits(); !shared.empty()) {
        verdict.children = {{std::move(shared)}};
        return verdict;
      }
    }
    const auto* last = static_cast<const FactorisationStart*>(visit.warm_start);
    auto start = last != nullptr ? std::make_shared<FactorisationStart>(*last)
                                 : std::make_shared<FactorisationStart>();
    if (!visit.resumed) start->steps = 0;
    linear_.Load(visit.fixings, free_, copies_, start->prices, visit.meter);
    std::optional<Frame> frame = ConditionOnChosen(visit);
    if (!frame.has_value()) {
      verdict.BranchOn(free_[0], !data_.complemented);
      return verdict;
    }
    if (Take(MarginalBound(*frame, visit.meter), visit, verdict)) return verdict;
    std::vector<double> x(free_.size());
    for (size_t k = 0; k < x.size(); ++k) x[k] = linear_.result().share(k) * copies_[k];
    if (PrepareClimb(x, *frame, visit.meter)) {
      verdict.paused = !Climb(*frame, visit, *start, x);
      if (Take(best_.Certify(*frame, visit.meter), visit, verdict)) return verdict;
      verdict.warm_start = std::move(start);
    }
    Branch(x, verdict);
    if (!verdict.paused) Round(x, visit);
    return verdict;
  }

  double BoundPoint(std::span<const uint8_t> x, Finder& finder) override {
    return IsSymmetric(finder) ? data_.symmetry->BoundImages(x, finder) : finder.Offer(x);
  }

 private:
  // What a solver's node has fixed follows from no branching of this method.
  bool IsSymmetric(const Finder& finder) const {
    const auto is_free = [](Fixing fixing) { return fixing == Fixing::kFree; };
    return data_.symmetry != nullptr && std::ranges::all_of(finder.fixings(), is_free);
  }

  // How many copies the frame counts, if so many are 1.
  double Taken(size_t k, double x) const { return data_.complemented ? copies_[k] - x : x; }
  std::span<const int32_t> Members(size_t k) const {
    return std::span(members_).subspan(starts_[k], starts_[k + 1] - starts_[k]);
  }

  void ListFree(const Visit& visit) {
    for (std::vector<int32_t>* list : {&open_, &free_, &members_, &ones_}) list->clear();
    copies_.clear();
    starts_ = {0};
    for (const Candidate& candidate : data_.candidates) {
      int32_t& ones = ones_.emplace_back(0);
      for (const int32_t j : candidate.variables) {
        ones += visit.fixings[j] == Fixing::kOne ? 1 : 0;
        if (visit.fixings[j] == Fixing::kFree) members_.push_back(j);
      }
      if (members_.size() == starts_.back()) continue;
      open_.push_back(static_cast<int32_t>(ones_.size() - 1));
      free_.push_back(members_[starts_.back()]);
      copies_.push_back(static_cast<double>(members_.size() - starts_.back()));
      starts_.push_back(members_.size());
    }
    visit.meter.Add(static_cast<Work>(500 + 2 * visit.fixings.size() + 5 * ones_.size()));
  }

  // The copies that go beyond the least that any candidate in their orbit has left.
  Literals ShareLimits() const {
    std::vector<size_t> left(ones_.size());
    for (size_t k = 0; k < open_.size(); ++k) left[open_[k]] = Members(k).size();
    for (size_t c = 0; c < left.size(); ++c) left[orbits_[c]] = std::min(left[orbits_[c]], left[c]);
    Literals literals;
    for (size_t k = 0; k < open_.size(); ++k) {
      for (const int32_t j : Members(k).subspan(left[orbits_[open_[k]]]))
        literals.push_back(LiteralOf(j, /*negated=*/true));
    }
    return literals;
  }

  std::optional<Frame> ConditionOnChosen(const Visit& visit) const {
    const Frame& whole = *data_.frame;
    const Fixing chosen = data_.complemented ? Fixing::kZero : Fixing::kOne;
    std::vector<double> weights(whole.items());
    double earned = 0;
    for (const Candidate& candidate : data_.candidates) {
      for (const int32_t j : candidate.variables) {
        if (visit.fixings[j] != chosen) continue;
        ++weights[candidate.variables[0]];
        earned = AddUp(earned, whole.slopes[j]);
      }
    }
    std::optional<Frame> frame = Condition(whole, 1, weights, free_, visit.meter);
    if (frame.has_value()) frame->constant = AddUp(frame->constant, earned);
    return frame;
  }

  // Leaves the slopes along x in `slopes_`.
  double Solve(const Overestimator& line, Meter& meter) {
    slopes_ = line.slopes;
    double constant = line.constant;
    for (size_t k = 0; k < slopes_.size() && data_.complemented; ++k) {
      constant = AddUp(constant, slopes_[k]);
      slopes_[k] = -slopes_[k];
    }
    return linear_.Solve(constant, slopes_, 0, meter);
  }

  // Returns whether this closes the node.
  bool Take(const Overestimator& line, const Visit& visit, Verdict& verdict) {
    verdict.bound = std::min(verdict.bound, Solve(line, visit.meter));
    if (verdict.bound <= visit.cutoff) return true;
    linear_.AddImplied(members_, visit.cutoff, verdict);
    return false;
  }

  // False if climbing would not pay. The marginal bound is exact at an `x` that takes one copy.
  bool PrepareClimb(std::span<const double> x, Frame& frame, Meter& meter) const {
    double taken = 0;
    for (size_t k = 0; k < x.size(); ++k) taken += std::ceil(Taken(k, x[k]));
    const size_t columns = frame.columns.rows();
    const size_t dimension = std::min(columns, frame.dimension());
    if ((taken <= 1 && !linear_.has_rows()) ||
        Spectrum::Cost(static_cast<double>(columns), static_cast<double>(dimension)) >
            kMostSpectrumWork) {
      return false;
    }
    if (columns > 0 && columns <= frame.dimension() && members_.size() == free_.size()) {
      if (std::optional<Frame> smaller = Refactor(frame, meter)) frame = *std::move(smaller);
    }
    return true;
  }

  // Until the tangent would close the node, or is near enough a value that will not. It leaves the
  // best tangent in `best_`, with its prices and its `x`. Returns false if it paused.
  bool Climb(const Frame& frame, const Visit& visit, FactorisationStart& start,
             std::vector<double>& x) {
    // A parent's point may lack a direction that this node needs.
    const double mixed = visit.resumed ? 0 : 0.1;
    double mean = 0;
    for (size_t k = 0; k < x.size(); ++k) mean += x[k] / static_cast<double>(members_.size());
    for (size_t k = 0; k < x.size(); ++k) {
      x[k] = mean * copies_[k];
      if (start.counts.empty()) continue;
      x[k] += (1 - mixed) * (start.counts[open_[k]] - static_cast<double>(ones_[open_[k]]) - x[k]);
    }
    ascent_.Start(x, copies_, std::min(start.length, 1.0));
    const int most_steps = visit.thorough ? 500 : 20;
    const double weight = data_.linear.weight;
    const Work setup = visit.meter.spent() / 4;
    double best_bound = kInfinite;
    double best_value = -kInfinite;
    bool paused = false;
    std::vector<double> y(x.size());
    for (bool first = true;; first = false) {
      for (size_t k = 0; k < y.size(); ++k) y[k] = Taken(k, ascent_.x()[k]);
      trial_.Evaluate(frame, y, visit.meter);
      const double bound = Solve(trial_.tangent(), visit.meter);
      const double value = linear_.ValueAt(ascent_.x());
      best_value = linear_.has_rows() ? value : std::max(best_value, value);
      const bool better = first || bound < best_bound;
      if (better) {
        best_bound = bound;
        std::swap(best_, trial_);
        x = ascent_.x();
        start.prices = linear_.prices();
      }
      const double gap = best_bound - best_value;
      const bool settled = !linear_.has_rows() || start.steps >= most_steps / 4;
      if (++start.steps >= most_steps || best_bound < visit.cutoff - 1e-7 * weight ||
          (settled && !(gap > 1e-9 * weight)) ||
          (settled && !visit.thorough && gap < best_value - visit.cutoff)) {
        break;
      }
      paused = visit.ShouldPause(setup) || visit.meter.Stopped();
      if (paused) break;
      ascent_.Step(std::vector(slopes_), (better ? best_ : trial_).leverages(), weight,
                   visit.meter);
    }
    linear_.SetPrices(start.prices);
    start.length = ascent_.length();
    start.counts.assign(ones_.begin(), ones_.end());
    for (size_t k = 0; k < x.size(); ++k) start.counts[open_[k]] += static_cast<float>(x[k]);
    return !paused;
  }

  void Branch(std::span<const double> x, Verdict& verdict) const {
    const bool value = !data_.complemented;
    size_t best = 0;
    const auto score = [&](size_t k) {
      return Taken(k, x[k]) + 1e-9 * linear_.result().Loss(k, !value);
    };
    for (size_t k = 0; k < x.size(); ++k) best = score(k) > score(best) ? k : best;
    const KnapsackBound& result = linear_.result();
    const double bound = std::isfinite(result.bound()) ? result.bound() : verdict.bound;
    const double reach = std::isfinite(result.bound()) ? 1 : 0;
    Child none = {{}, bound};
    for (size_t k = 0; k < x.size(); ++k) {
      if (orbits_[open_[k]] != orbits_[open_[best]]) continue;
      for (const int32_t j : Members(k)) none.decisions.push_back(LiteralOf(j, value));
      if (reach > 0) none.bound -= copies_[k] * result.Loss(k, !value);
    }
    verdict.children = {
        {{LiteralOf(free_[best], !value)}, reach > 0 ? bound - result.Loss(best, value) : bound},
        std::move(none)};
  }

  void Round(std::span<const double> x, const Visit& visit) const {
    constexpr uint32_t kNodesPerRounding = 16;
    if (!visit.thorough && visit.finder.random()() % kNodesPerRounding != 0) return;
    std::vector<double> keys(visit.fixings.size());
    for (size_t j = 0; j < keys.size(); ++j) keys[j] = visit.fixings[j] == Fixing::kOne ? 2 : -1;
    for (size_t k = 0; k < x.size(); ++k) {
      double left = x[k];
      for (const int32_t j : Members(k)) keys[j] = left--;
    }
    RoundAndExchange(data_.linear.knapsack, keys, visit.finder);
  }

  const FactorisationData& data_;
  // By candidate: its copies that are 1, and the first in its orbit.
  std::vector<int32_t> ones_, orbits_;
  // By place: a candidate that has free copies, the first of those, and their number.
  std::vector<int32_t> open_, free_;
  std::vector<double> copies_, slopes_;
  // All free copies, and where each place's begin.
  std::vector<int32_t> members_;
  std::vector<size_t> starts_;
  LinearBound linear_;
  ProjectedAscent ascent_;
  Spectrum trial_, best_;
};

class Factorisation : public Method {
 public:
  explicit Factorisation(FactorisationData data) : data_(std::move(data)) {}

  std::string_view name() const override { return data_.name; }
  BoundMethod kind() const override { return BoundMethod::kConcave; }
  size_t ByteSize() const override {
    return 4 * data_.linear.ByteSize() + (data_.symmetry ? data_.symmetry->ByteSize() : 0) +
           (data_.complemented ? data_.frame->ByteSize() : 0);
  }
  MethodCost cost() const override {
    const Frame& frame = *data_.frame;
    const Work step = std::min(Spectrum::Cost(static_cast<double>(data_.candidates.size()),
                                              static_cast<double>(frame.dimension())),
                               kMostSpectrumWork);
    return {.root = 30 * step,
            .likely = (data_.symmetry ? 100 : 1000) * step,
            .workspace_bytes = 7 * frame.ByteSize() + 64 * frame.dimension() * frame.dimension()};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<FactorisationBounder>(data_);
  }

 private:
  const FactorisationData data_;
};

// Null unless the program suits these methods.
const ConcaveTerm* FramedTerm(const Program& program) {
  return program.concave.has_value() && program.concave->frame != nullptr &&
                 LinearPart::Suits(program)
             ? &*program.concave
             : nullptr;
}

}  // namespace

std::unique_ptr<Method> MakeFactorisation(const Program& program, const Control& /*control*/) {
  const ConcaveTerm* const term = FramedTerm(program);
  if (term == nullptr) return nullptr;
  return std::make_unique<Factorisation>(
      FactorisationData{"factorisation bound",
                        {program, program.objective, term->weight},
                        term->frame,
                        term->function->design() == nullptr
                            ? KeepApart(program)
                            : MergeAlike(program, DesignVectors(*term, program.num_variables))});
}

std::unique_ptr<Method> MakeSymmetricFactorisation(const Program& program, const Control& control) {
  const ConcaveTerm* const term = FramedTerm(program);
  if (term == nullptr || term->function->design() == nullptr) return nullptr;
  const Frame vectors = DesignVectors(*term, program.num_variables);
  std::vector<Candidate> candidates = MergeAlike(program, vectors);
  Meter meter(control, kInfinite);
  std::unique_ptr<DesignSymmetry> symmetry =
      DesignSymmetry::Find(program, *term, vectors, candidates, meter);
  if (symmetry == nullptr) return nullptr;
  std::shared_ptr<const Frame> frame = symmetry->frame();
  return std::make_unique<Factorisation>(
      FactorisationData{"factorisation bound with symmetry",
                        {program, program.objective, term->weight},
                        std::move(frame),
                        std::move(candidates),
                        /*complemented=*/false,
                        std::move(symmetry)});
}

// It is worth a try unless it has far more dimensions, or far more to choose.
std::unique_ptr<Method> MakeComplementFactorisation(const Program& program,
                                                    const Control& control) {
  const ConcaveTerm* const term = FramedTerm(program);
  if (term == nullptr) return nullptr;
  const size_t columns = term->frame->columns.rows();
  const Knapsack knapsack = Knapsack::Find(program);
  if (columns == 0 || columns > 3 * term->frame->dimension() ||
      4 * knapsack.sides.upper < knapsack.total_weight ||
      EigenWork(static_cast<double>(columns)) > kMostSpectrumWork) {
    return nullptr;
  }
  Meter meter(control, kInfinite);
  std::optional<Frame> frame = Complement(*term->frame, meter);
  if (!frame.has_value()) return nullptr;
  return std::make_unique<Factorisation>(
      FactorisationData{"factorisation bound of the complement",
                        {program, program.objective, term->weight},
                        std::make_shared<Frame>(*std::move(frame)),
                        KeepApart(program),
                        /*complemented=*/true});
}

}  // namespace cornercut::core
