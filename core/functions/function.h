// What the cut families need to know about a function of binary variables.

#ifndef CORNERCUT_CORE_FUNCTIONS_FUNCTION_H_
#define CORNERCUT_CORE_FUNCTIONS_FUNCTION_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/base/control.h"
#include "cornercut/core.h"

namespace cornercut::core {

// constant + slopes . x, at least f(x) at every binary x, rounding included.
struct Overestimator {
  double constant = 0;
  std::vector<double> slopes;
};

// What a node has done to a variable.
enum class Fixing : int8_t { kFree = -1, kZero = 0, kOne = 1 };

// The cuts that a function supports, for FAMILY_AUTO to choose from.
struct Offers {
  // Its envelope is close enough to it for intersection cuts to pay.
  bool close_envelope = false;
  // Tangent works: f extends to a concave function on the unit cube.
  bool tangents = false;
  // NemhauserWolsey works: f is known to be submodular.
  bool marginal_bounds = false;
};

// In a log determinant, and so a share of the determinant.
inline constexpr double kLogResolution = 3e-7;

// The first, and the second where the first leaves a variable free.
inline std::vector<Fixing> CombineFixings(std::vector<Fixing> first,
                                          std::span<const Fixing> second) {
  for (size_t j = 0; j < first.size(); ++j) {
    if (first[j] == Fixing::kFree) first[j] = second[j];
  }
  return first;
}

class Envelope;
struct DesignColumns;
struct ServiceTable;

class Function {
 public:
  virtual ~Function() = default;

  virtual int32_t num_variables() const = 0;

  // The memory that the function holds, for the cache.
  virtual size_t ByteSize() const = 0;

  virtual Offers offers() const = 0;

  // The scale of the function as it was given, before like terms were merged or
  // variables fixed: for a polynomial, the sum of its coefficients' magnitudes.
  virtual double magnitude() const = 0;

  // f(x), for x with entries 0 and 1.
  virtual double Evaluate(std::span<const uint8_t> x) const = 0;

  // At least f(x), and as close to it as comes cheaply. Infinite if it fails or is stopped.
  virtual double EvaluateUp(std::span<const uint8_t> /*x*/, const Control& /*control*/) const {
    return std::numeric_limits<double>::infinity();
  }

  // Roughly the nanoseconds that either takes.
  virtual double cost() const { return static_cast<double>(ByteSize()) / 2; }

  // Unless f is a polynomial: values that are this close count as equal in a search.
  virtual double resolution() const { return kLogResolution; }

  // The function with the fixed variables replaced by their values. It keeps
  // the numbering, and no longer depends on them. Null if the kind cannot do it.
  virtual FunctionPtr Restrict(std::span<const Fixing> fixings) const = 0;

  // The convex function that bounds the free set around `apex`. It refers to
  // this function.
  virtual std::unique_ptr<Envelope> MakeEnvelope(std::span<const double> apex,
                                                 const Control& control) const = 0;

  // The merged terms, each with increasing variables, if f is a polynomial. The
  // spans live as long as the function. Sums of like terms are rounded up.
  virtual std::optional<Multilinear> terms() const { return std::nullopt; }

  // The data of the other kinds, with no regard to restrictions. Null or empty for a different
  // kind.
  virtual const DesignColumns* design() const { return nullptr; }
  virtual std::shared_ptr<const ServiceTable> table() const { return nullptr; }
  virtual std::span<const double> covariance() const { return {}; }

  // An overestimator that meets f at the binary `x`, to within `accuracy` or the
  // rounding of f's own data. No slope is steeper than f can vary. Nothing if that
  // accuracy is out of reach, or if stopped.
  virtual std::optional<Overestimator> TightBound(std::span<const uint8_t> x, double accuracy,
                                                  const Control& control) const = 0;

  // The tangent at `x` in the unit cube. Nothing if f offers none, if the
  // tangent cannot be trusted, or if stopped.
  virtual std::optional<Overestimator> Tangent(std::span<const double> /*x*/,
                                               const Control& /*control*/) const {
    return std::nullopt;
  }

  // The two Nemhauser-Wolsey inequalities, which are tight at the binary `x`.
  // None if f does not offer them, or if stopped.
  virtual std::vector<Overestimator> NemhauserWolsey(std::span<const uint8_t> /*x*/,
                                                     const Control& /*control*/) const {
    return {};
  }
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_FUNCTIONS_FUNCTION_H_
