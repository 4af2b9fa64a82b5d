#include "core/model/objective_values.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/functions/service/service_table.h"

namespace cornercut::core {
namespace {

// Looks for a power of ten that makes every coefficient whole, up to rounding.
void FindStep(double constant, std::span<const double> coefficients, ObjectiveValues& values) {
  double size = 0;
  for (const double coefficient : coefficients) size += std::abs(coefficient);
  if (coefficients.empty()) return;
  constexpr double kMostUnits = 1e15;
  constexpr int kMostDecimals = 22;
  double scale = 1;
  for (int decimals = 0; decimals <= kMostDecimals && size * scale < kMostUnits;
       ++decimals, scale *= 10) {
    int64_t divisor = 0;
    for (const double coefficient : coefficients) {
      const double units = coefficient * scale;
      // Merged terms may have cancelled, so the allowance rests on them all.
      if (std::abs(units - std::round(units)) > std::min(1e-3, 8 * kEpsilon * size * scale)) {
        divisor = 0;
        break;
      }
      divisor = std::gcd(divisor, std::llround(units));
    }
    if (divisor == 0) continue;
    values.origin = constant;
    values.step = static_cast<double>(divisor) / scale;
    for (const double coefficient : coefficients) {
      const double steps = std::round(coefficient / values.step);
      const double off = std::abs(std::fma(steps, values.step, -coefficient));
      values.drift = AddUp(values.drift, RoundUp(off));
    }
    return;
  }
}

// Adds what each row can give, times `weight`. False if that is a product or is rounded.
bool ListValues(const ServiceTable& table, double weight, std::vector<double>& coefficients) {
  for (size_t i = 0; i < table.rows(); ++i) {
    double last = 0;
    for (const ServiceEntry& entry : table.Row(i)) {
      if (std::exchange(last, entry.value) == entry.value) continue;
      const double product = coefficients.emplace_back(weight * entry.value);
      if (!table.sure(i) || std::fma(weight, entry.value, -product) != 0) return false;
    }
  }
  return true;
}

// At least the most by which complementing all variables changes a quadratic.
double Asymmetry(const Program& program) {
  std::vector<Interval> slopes(program.num_variables, {0, 0});
  for (const LiteralTerm& term : program.objective.terms) {
    const double share = term.coefficient / static_cast<double>(term.literals.size());
    for (const Literal literal : term.literals) {
      Interval& slope = slopes[VariableOf(literal)];
      slope = {AddDown(slope.lower, share), AddUp(slope.upper, share)};
    }
  }
  double sum = 0;
  for (const Interval& slope : slopes) sum = AddUp(sum, std::max(-slope.lower, slope.upper));
  return sum;
}

}  // namespace

void StudyObjective(Program& program) {
  Expression& objective = program.objective;
  ObjectiveValues& values = program.values;
  values.error = AddUp(values.error, std::exchange(objective.error, 0));
  const double size = objective.Size(program.priced);
  if (!objective.IsWhole()) {
    const size_t sums = objective.terms.size() + objective.priced.size() + 4;
    values.noise = static_cast<double>(sums) * kEpsilon * size + kUnderflow;
  }
  const ServiceTable* const table = program.concave ? program.concave->table.get() : nullptr;
  if (program.concave.has_value() && table == nullptr) return;
  values.least = objective.Range(program.priced).lower;
  if (!objective.priced.empty()) return;
  std::vector<double> coefficients;
  coefficients.reserve(objective.terms.size());
  for (const LiteralTerm& term : objective.terms) coefficients.push_back(term.coefficient);
  if (program.concave.has_value()) {
    if (ListValues(*table, program.concave->weight, coefficients))
      FindStep(objective.constant, coefficients, values);
    return;
  }
  FindStep(objective.constant, coefficients, values);
  if (!program.rows.empty() || objective.Degree() != 2) return;
  const double asymmetry = Asymmetry(program);
  program.mirrored = asymmetry <= values.noise;
  if (program.mirrored) values.error = AddUp(values.error, asymmetry);
}

double ObjectiveValues::Sharpen(double bound) const {
  if (std::isnan(bound)) return most;
  if (bound < least || bound == -kInfinite) return -kInfinite;
  if (step > 0 && std::isfinite(bound)) {
    const double steps = std::floor(RoundUp(AddUp(AddUp(bound, drift), -origin) / step));
    double multiple = steps * step;
    if (std::fma(steps, step, -multiple) > 0) multiple = RoundUp(multiple);
    bound = std::min(bound, AddUp(AddUp(origin, multiple), drift));
  }
  return std::min(most, AddUp(bound, error));
}

double ObjectiveValues::Blunt(double value) const {
  if (value >= most) return kInfinite;
  if (!(value >= least)) return least - 1e-6 * std::abs(least) - kUnderflow;
  if (step == 0) return value;
  const double margin = 2 * (drift + error) + 1e-6 * step + 8 * kEpsilon * std::abs(value);
  return std::max(value,
                  origin + (std::floor((value - origin + margin) / step) + 1) * step - margin);
}

}  // namespace cornercut::core
