#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/functions/service/service_table.h"
#include "core/presolve/structure.h"

namespace cornercut::core {
namespace {

std::string Counted(int64_t count, const char* noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

std::string DescribeFunction(const Function& function) {
  const std::shared_ptr<const ServiceTable> table = function.table();
  if (table == nullptr)
    return function.design() != nullptr ? "a D-optimal objective" : "an entropy objective";
  const auto rows = static_cast<int64_t>(table->rows());
  for (size_t i = 0; i < table->rows(); ++i) {
    if (table->sure(i) && table->Row(i).front().value != table->Row(i).back().value)
      return "facility location for " + Counted(rows, "customer");
  }
  return "coverage of " + Counted(rows, "item");
}

std::string DescribeObjective(const Reduction& reduction) {
  const Program& program = reduction.program();
  if (program.concave.has_value()) return DescribeFunction(*program.concave->function);
  const size_t degree = program.objective.Degree();
  if (degree < 2) return "";
  return absl::StrCat(
      degree == 2 ? "a quadratic objective" : absl::StrCat("an objective of degree ", degree),
      reduction.objective_through_row() ? " given through a row" : "");
}

std::string DescribeGates(const std::vector<Gate>& gates, bool parity) {
  int64_t count = 0;
  int64_t one_sided = 0;
  for (const Gate& gate : gates) {
    if (gate.parity != parity) continue;
    ++count;
    if (gate.tie != Tie::kEqual) ++one_sided;
  }
  if (count == 0) return "";
  return absl::StrCat(Counted(count, parity ? "XOR column" : "product column"),
                      one_sided == 0 ? "" : absl::StrCat(" (", one_sided, " one-sided)"));
}

}  // namespace

std::string Summarize(const Reduction& reduction) {
  const FoundGates& found = reduction.found();
  const Program& program = reduction.program();
  const int64_t nonlinear_rows = std::ranges::count_if(
      program.rows, [](const ProgramRow& row) { return row.body.Degree() > 1; });
  std::vector<std::string> parts = {
      DescribeObjective(reduction),
      nonlinear_rows == 0 ? "" : Counted(nonlinear_rows, "constraint") + " with products",
      DescribeGates(found.gates, /*parity=*/false), DescribeGates(found.gates, /*parity=*/true)};
  std::erase(parts, "");
  if (parts.empty()) {
    if (found.ignored == 0) return "Found no products of binary variables.";
    return absl::StrCat("Found ", Counted(found.ignored, "product"),
                        ", too few or too loosely linked to be of use.");
  }
  std::string last = parts.back();
  parts.pop_back();
  if (!parts.empty()) last = absl::StrCat(absl::StrJoin(parts, ", "), " and ", last);
  return absl::StrCat("Found ", last, ", over ", Counted(program.num_variables, "binary variable"),
                      ".");
}

}  // namespace cornercut::core
