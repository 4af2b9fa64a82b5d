// The bound of Gilmore and Lawler. A facility at a location costs at least its rising flows times
// the falling distances from there, and the best linear assignment of those costs is a bound.
//
// That takes only microseconds, so a visit searches below its node by itself for a while, and hands
// back what it has not reached. It branches on a whole facility or location, and leaves out the
// children that a symmetry maps to others.

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/bounds/gilmore_lawler/koopmans.h"
#include "core/bounds/hungarian.h"
#include "core/bounds/method.h"
#include "core/kernels/aligned_vector.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

// With fewer facilities placed, a visit tries several lines' children before it branches.
constexpr size_t kStrongLevels = 4;
constexpr size_t kStrongLines = 8;
constexpr Work kOwnSearchWork = 2 * kMillisecond;

Work PlacementWork(size_t size) {
  return 150 + static_cast<Work>(size * size) * (18 + 0.6 * static_cast<Work>(size));
}

// A node: some facilities have their locations.
struct Placement {
  size_t size() const { return open[0].size(); }

  // The facilities and the locations that are left, and the symmetries that move only those.
  std::array<std::vector<uint8_t>, 2> open;
  std::array<std::vector<const Permutation*>, 2> symmetries;
  // Of what has been placed, and of each cell that is left beside that.
  double cost = 0;
  std::vector<double> linear;
  // On the objective, and what each cell takes off it.
  double bound = 0;
  std::vector<double> losses;
};

// A facility's cells, or a location's.
struct Line {
  size_t side;
  size_t place;
};

class GilmoreLawlerBounder : public NodeBounder {
 public:
  explicit GilmoreLawlerBounder(const KoopmansForm& form)
      : form_(form), size_(form.square.size), levels_(size_ + 1) {}

  Verdict Bound(const Visit& visit) override {
    visit_ = &visit;
    verdict_ = {};
    end_ = visit.meter.spent() + kOwnSearchWork;
    Placement& node = levels_[Enter(visit.fixings)];
    if (Evaluate(node)) {
      if (visit.may_not_branch || size_ - node.size() < kStrongLevels) end_ = 0;
      Branch(node);
    }
    verdict_.settled = verdict_.children.empty();
    verdict_.bound = verdict_.rest_bound;
    for (const Child& child : verdict_.children)
      verdict_.bound = std::max(verdict_.bound, child.bound);
    return std::move(verdict_);
  }

 private:
  int32_t VariableAt(const Placement& node, size_t cell) const {
    return form_.square
        .variables[node.open[0][cell / node.size()] * size_ + node.open[1][cell % node.size()]];
  }
  static size_t CellOf(const Placement& node, Line line, size_t other) {
    return line.side == 0 ? line.place * node.size() + other : other * node.size() + line.place;
  }

  // Returns how many facilities are left.
  size_t Enter(std::span<const Fixing> fixings) {
    Placement& whole = levels_[size_];
    for (size_t side = 0; side < 2; ++side) {
      whole.open[side].resize(size_);
      std::iota(whole.open[side].begin(), whole.open[side].end(), 0);
      whole.symmetries[side].clear();
      for (const Permutation& each : form_.sides[side].symmetries)
        whole.symmetries[side].push_back(&each);
    }
    whole.cost = form_.constant;
    whole.linear = form_.linear;
    x_.assign(fixings.size(), 0);
    size_t left = size_;
    for (size_t cell = 0; cell < left * left; ++cell) {
      if (fixings[VariableAt(levels_[left], cell)] != Fixing::kOne) continue;
      x_[VariableAt(levels_[left], cell)] = 1;
      Place(levels_[left], cell, levels_[left - 1]);
      cell = cell / left * (left - 1) - 1;
      --left;
    }
    barred_ = std::ranges::count(fixings, Fixing::kFree) < static_cast<int64_t>(left * left);
    if (barred_) levels_[left].symmetries = {};
    return left;
  }

  void Place(const Placement& node, size_t cell, Placement& child) const {
    const size_t size = node.size();
    const std::array<size_t, 2> places = {cell / size, cell % size};
    for (size_t side = 0; side < 2; ++side) {
      const uint8_t placed = node.open[side][places[side]];
      child.open[side] = node.open[side];
      child.open[side].erase(child.open[side].begin() + places[side]);
      child.symmetries[side].clear();
      for (const Permutation* each : node.symmetries[side]) {
        if ((*each)[placed] == placed) child.symmetries[side].push_back(each);
      }
      visit_->meter.Add(2 * static_cast<Work>(node.symmetries[side].size()));
    }
    const double* const flows = &form_.sides[0].matrix[node.open[0][places[0]] * size_];
    const double* const distances = &form_.sides[1].matrix[node.open[1][places[1]] * size_];
    child.cost = node.cost + node.linear[cell];
    child.linear.resize((size - 1) * (size - 1));
    double* next = child.linear.data();
    for (size_t i = 0; i < size; ++i) {
      if (i == places[0]) continue;
      const double flow = flows[node.open[0][i]];
      for (size_t k = 0; k < size; ++k) {
        if (k != places[1]) *next++ = node.linear[i * size + k] + flow * distances[node.open[1][k]];
      }
    }
    visit_->meter.Add(static_cast<Work>(60 + 2 * size * size));
  }

  void ComputeBound(Placement& node) {
    const size_t size = node.size();
    const size_t stride = PadToLanes(size);
    visit_->meter.Add(PlacementWork(size));
    // Side 0 has a row for each facility, and side 1 a column for each location.
    for (size_t side = 0; side < 2; ++side) {
      uint32_t open = 0;
      for (const uint8_t each : node.open[side]) open |= 1U << each;
      sorted_[side].assign((size + 1) * stride, 0);
      for (size_t place = 0; place < size; ++place) {
        const size_t own = node.open[side][place];
        double* next = &sorted_[side][side == 0 ? place * stride : place];
        for (const uint8_t other : form_.sides[side].sorted[own]) {
          *next = form_.sides[side].matrix[own * size_ + other];
          next += (open >> other & 1) * (side == 0 ? 1 : stride);
        }
      }
    }
    node.losses.resize(size * size);
    std::array<double, kMostFacilities> products;
    for (size_t i = 0; i < size; ++i) {
      CombineRows(size - 1, stride, &sorted_[0][i * stride], sorted_[1].data(), products.data());
      for (size_t k = 0; k < size; ++k)
        node.losses[i * size + k] = node.linear[i * size + k] + products[k] / 2;
    }
    if (barred_) {
      // A cell that is ruled out may cost anything. This is enough to keep it out.
      const auto [least, most] = std::ranges::minmax(node.losses);
      for (size_t cell = 0; cell < size * size; ++cell) {
        if (visit_->fixings[VariableAt(node, cell)] == Fixing::kZero)
          node.losses[cell] = most + 4 * (most - least);
      }
    }
    hungarian_.largest = hungarian_.raised = 0;
    const double least = hungarian_.Reduce(size, node.losses.data());
    const auto count = static_cast<double>(size);
    node.bound = -(node.cost + least) + form_.error + count * hungarian_.raised +
                 16 * count * count * kEpsilon * hungarian_.largest;
  }

  // Returns whether a part with this bound must be searched.
  bool Survives(double bound) {
    if (bound > visit_->finder.incumbent().cutoff()) return true;
    verdict_.rest_bound = std::max(verdict_.rest_bound, bound);
    return false;
  }

  // Bounds the node and offers its linear assignment. Returns whether it stays open.
  bool Evaluate(Placement& node) {
    ComputeBound(node);
    if (!Survives(node.bound)) return false;
    const size_t size = node.size();
    const auto cell_of = [&](size_t k) { return hungarian_.RowOf(k) * size + k; };
    double cost = node.cost;
    for (size_t k = 0; k < size; ++k) {
      if (visit_->fixings[VariableAt(node, cell_of(k))] == Fixing::kZero) return true;
      cost += node.linear[cell_of(k)];
      const double* const flows = &form_.sides[0].matrix[node.open[0][hungarian_.RowOf(k)] * size_];
      const double* const distances = &form_.sides[1].matrix[node.open[1][k] * size_];
      for (size_t l = 0; l < k; ++l)
        cost += flows[node.open[0][hungarian_.RowOf(l)]] * distances[node.open[1][l]];
    }
    const bool solved = size == 1 || -cost >= node.bound - 4 * form_.error;
    if (solved || -cost > visit_->finder.incumbent().value()) {
      std::vector<uint8_t> x = x_;
      for (size_t k = 0; k < size; ++k) x[VariableAt(node, cell_of(k))] = 1;
      visit_->finder.Offer(x);
    }
    // Where the numbers are so large that rounding hides a step, only the leaves are exact.
    if (!solved || !form_.resolves_steps) return Survives(node.bound);
    verdict_.rest_bound = std::max(verdict_.rest_bound, node.bound);
    return false;
  }

  // Calls visit(cell) for those of the line's cells that are allowed, and that stand for their
  // orbits.
  template <typename Visitor>
  void ForEachChild(const Placement& node, Line line, Visitor visit) const {
    const size_t side = 1 - line.side;
    for (size_t other = 0; other < node.size(); ++other) {
      const uint8_t own = node.open[side][other];
      const size_t cell = CellOf(node, line, other);
      if (barred_ && visit_->fixings[VariableAt(node, cell)] == Fixing::kZero) continue;
      if (std::ranges::none_of(node.symmetries[side],
                               [&](auto* each) { return (*each)[own] < own; }))
        visit(cell);
    }
    visit_->meter.Add(static_cast<Work>(node.size() * (6 + node.symmetries[side].size())) / 2);
  }

  // The one whose children leave least of the gap.
  Line ChooseLine(Placement& node) {
    const double gap = node.bound - visit_->finder.incumbent().cutoff();
    const auto weigh = [&](Line line) {
      double weight = 0;
      ForEachChild(node, line, [&](size_t cell) {
        const double share = std::max(1 - node.losses[cell] / gap, 0.0);
        weight += share > 0 ? 0.05 + share * share * share : 0;
      });
      return weight;
    };
    absl::InlinedVector<std::pair<double, Line>, 2 * kMostFacilities> lines;
    for (size_t side = 0; side < 2; ++side) {
      for (size_t place = 0; place < node.size(); ++place)
        lines.emplace_back(weigh({side, place}), Line{side, place});
    }
    const auto weight_of = [](const std::pair<double, Line>& each) { return each.first; };
    if (size_ - node.size() >= kStrongLevels || node.size() < 3)
      return std::ranges::min(lines, {}, weight_of).second;
    std::ranges::stable_sort(lines, {}, weight_of);
    if (size_ - node.size() >= 2) lines.resize(std::min(lines.size(), kStrongLines));
    Placement& child = levels_[node.size() - 1];
    std::vector<bool> tried(node.losses.size());
    for (auto& [weight, line] : lines) {
      ForEachChild(node, line, [&](size_t cell) {
        if (tried[cell] || node.losses[cell] >= gap || visit_->meter.Stopped()) return;
        tried[cell] = true;
        Place(node, cell, child);
        ComputeBound(child);
        node.losses[cell] = std::max(node.losses[cell], AddDown(node.bound, -child.bound));
      });
      weight = weigh(line);
    }
    return std::ranges::min(lines, {}, weight_of).second;
  }

  void Branch(Placement& node) {
    absl::InlinedVector<size_t, kMostFacilities> cells;
    ForEachChild(node, ChooseLine(node), [&](size_t cell) { cells.push_back(cell); });
    std::ranges::sort(cells, {}, [&](size_t cell) { return std::pair(node.losses[cell], cell); });
    for (const size_t cell : cells) {
      const double bound = AddUp(node.bound, -node.losses[cell]);
      if (!Survives(bound)) break;
      const int32_t variable = VariableAt(node, cell);
      path_.push_back(LiteralOf(variable));
      x_[variable] = 1;
      if (visit_->meter.spent() >= end_ || node.size() == 1) {
        verdict_.children.push_back({path_, bound});
      } else {
        Placement& child = levels_[node.size() - 1];
        Place(node, cell, child);
        if (Evaluate(child)) Branch(child);
      }
      x_[variable] = 0;
      path_.pop_back();
    }
  }

  const KoopmansForm& form_;
  const size_t size_;
  // By the number of facilities that are left.
  std::vector<Placement> levels_;
  std::array<std::vector<double>, 2> sorted_;
  Hungarian hungarian_;
  // Of the present visit.
  const Visit* visit_ = nullptr;
  Verdict verdict_;
  Work end_ = 0;
  // Some cell that is left is ruled out.
  bool barred_ = false;
  Literals path_;
  std::vector<uint8_t> x_;
};

class GilmoreLawler : public Method {
 public:
  explicit GilmoreLawler(KoopmansForm form) : form_(std::move(form)) {}

  std::string_view name() const override { return "Gilmore and Lawler"; }
  BoundMethod kind() const override { return BoundMethod::kLinear; }
  size_t ByteSize() const override {
    return 40 * form_.linear.size() + sizeof(Permutation) * (form_.sides[0].symmetries.size() +
                                                             form_.sides[1].symmetries.size());
  }
  MethodCost cost() const override {
    const Work root = static_cast<Work>(form_.linear.size()) * PlacementWork(form_.square.size);
    return {.root = root, .likely = 100 * root, .workspace_bytes = form_.square.size * ByteSize()};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<GilmoreLawlerBounder>(form_);
  }

 private:
  const KoopmansForm form_;
};

}  // namespace

std::unique_ptr<Method> MakeGilmoreLawler(const Program& program, const Control& /*control*/) {
  std::optional<Square> square = program.IsQuadratic() ? FindSquare(program) : std::nullopt;
  if (!square.has_value() || square->size > kMostFacilities || !square->IsAllOf(program))
    return nullptr;
  std::optional<KoopmansForm> form = KoopmansForm::Find(program, *std::move(square));
  return form.has_value() ? std::make_unique<GilmoreLawler>(*std::move(form)) : nullptr;
}

}  // namespace cornercut::core
