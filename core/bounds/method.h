// What every way of bounding a program offers to the search.
//
// A visit's result depends on its arguments alone, and not on the bounder's earlier visits.
// That is what lets a search repeat itself wherever its slices end.

#ifndef CORNERCUT_CORE_BOUNDS_METHOD_H_
#define CORNERCUT_CORE_BOUNDS_METHOD_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "core/base/work.h"
#include "core/heuristics/finder.h"
#include "core/model/program.h"

namespace cornercut::core {

// What requests and replies call a method. The numbers are those of the enum in proto/.
enum class BoundMethod : uint8_t {
  kNone = 0,
  kSemidefinite,
  kElimination,
  kConcave,
  kLinear,
  kConvex,
  kMessagePassing
};

// A node to bound. It has a free variable, and has been propagated.
struct Visit {
  // Whether to pause now. A visit that has not yet done several times its `setup` goes on.
  bool ShouldPause(Work setup = 0) const { return meter.OverBudget() && meter.spent() > 6 * setup; }

  std::span<const Fixing> fixings;
  // Empty, unless the method has branched on pairs. Then for each variable, the literal that it
  // equals, of the first variable that it is tied to. Tied variables are all free or all fixed.
  std::span<const Literal> leaders;
  // Empty, unless the method `refutes`. Then for each variable, how often a decision on it has
  // closed a node at once.
  std::span<const float> failures = {};
  // A bound of this or less closes the node.
  double cutoff;
  // Null, or from the same method at a node with no other fixings and ties than these.
  const WarmStart* warm_start;
  // The warm start is from a visit to this very node, which paused.
  bool resumed;
  // Work on for as long as the bound improves, even if the node will not close.
  bool thorough;
  // No branching will follow.
  bool may_not_branch;
  Meter& meter;
  // Takes the points that the method comes across.
  Finder& finder;
};

struct Child {
  Literals decisions;
  double bound = kInfinite;
  absl::InlinedVector<LiteralTie, 1> ties = {};
};

// Bounds are on the program's objective, and include all rounding of the method's own.
struct Verdict {
  void BranchOn(int32_t variable, bool one_first, double bound_at_zero = kInfinite,
                double bound_at_one = kInfinite) {
    children = {{{LiteralOf(variable, /*negated=*/true)}, bound_at_zero},
                {{LiteralOf(variable)}, bound_at_one}};
    if (one_first) std::swap(children[0], children[1]);
  }
  // The first child has the tie, and the second its opposite.
  void BranchOn(LiteralTie tie) {
    children = {{.decisions = {}, .ties = {tie}},
                {.decisions = {}, .ties = {{tie.first, tie.second ^ 1}}}};
  }

  double bound = kInfinite;
  // Branching would gain nothing.
  bool settled = false;
  // Another visit from `warm_start` would be better than branching.
  bool paused = false;
  // They hold an optimum of the node, and each fixes a free variable or ties two. The most
  // promising comes first. There must be some even if the visit paused, unless the node is closed
  // or the meter stopped it.
  absl::InlinedVector<Child, 2> children;
  // On the points that are in no child, if they may be better than the best that is.
  double rest_bound = -kInfinite;
  // Literals of free variables. Where one fails, the bound is the cutoff or less.
  std::vector<Literal> implied;
  // The same for pairs of them.
  std::vector<LiteralTie> implied_ties = {};
  WarmStartPtr warm_start;
};

// One thread's workspace.
class NodeBounder {
 public:
  virtual ~NodeBounder() = default;
  virtual Verdict Bound(const Visit& visit) = 0;
  // Of a node with no free variable, and of all that the method's branching lets it stand for.
  virtual double BoundPoint(std::span<const uint8_t> x, Finder& finder) { return finder.Offer(x); }
};

// What a method knows beforehand of its own cost.
struct MethodCost {
  // Of its first node.
  Work root = 0;
  // Of its whole search, on a program that it suits well.
  Work likely = 0;
  // Of its whole search, even if no bound closes a node.
  Work most = kInfinite;
  // The least memory that a bounder needs.
  size_t workspace_bytes = 0;
  // Its nodes close by refuting the cutoff more than by a bound that falls steadily. It then gets
  // a cutoff near the bound first, and is told of its failures.
  bool refutes = false;
};

// Immutable. It refers to its program.
class Method {
 public:
  virtual ~Method() = default;

  // As the literature has it.
  virtual std::string_view name() const = 0;
  virtual BoundMethod kind() const = 0;
  virtual size_t ByteSize() const = 0;
  virtual MethodCost cost() const = 0;
  // It refers to this method, and keeps within `bytes`.
  virtual std::unique_ptr<NodeBounder> MakeBounder(size_t bytes) const = 0;
};

// Each gives null if it does not suit the program. If `control` stops it, the result is of no use.
std::unique_ptr<Method> MakeFactorisation(const Program& program, const Control& control);
std::unique_ptr<Method> MakeSymmetricFactorisation(const Program& program, const Control& control);
std::unique_ptr<Method> MakeComplementFactorisation(const Program& program, const Control& control);
std::unique_ptr<Method> MakeServicePrices(const Program& program, const Control& control);
std::unique_ptr<Method> MakeAdamsJohnson(const Program& program, const Control& control);
std::unique_ptr<Method> MakeUpperPlanes(const Program& program, const Control& control);
std::unique_ptr<Method> MakeGilmoreLawler(const Program& program, const Control& control);
std::unique_ptr<Method> MakeMessagePassing(const Program& program, const Control& control);
std::unique_ptr<Method> MakeChoiceElimination(const Program& program, const Control& control);
std::unique_ptr<Method> MakeSetPartitioning(const Program& program, const Control& control);
std::unique_ptr<Method> MakeSquaredSum(const Program& program, const Control& control);
std::unique_ptr<Method> MakeSweep(const Program& program, const Control& control);
std::unique_ptr<Method> MakeConvexBound(const Program& program, const Control& control);
std::unique_ptr<Method> MakeElimination(const Program& program, const Control& control);
std::unique_ptr<Method> MakeSemidefinite(const Program& program, const Control& control);
std::unique_ptr<Method> MakeSparseSemidefinite(const Program& program, const Control& control);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_METHOD_H_
