// The contract's Model in proto3 JSON, alone or as `cornercut read` prints it.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "client/formats/formats.h"
#include "client/formats/json_text.h"
#include "client/formats/limits.h"
#include "client/formats/lines.h"
#include "client/formats/table.h"
#include "client/formats/term_sum.h"
#include "cornercut/v1/model.pb.h"

namespace cornercut::formats {
namespace {

template <typename Number>
using Repeated = google::protobuf::RepeatedField<Number>;

// Each step does nothing after an error, so that it may trust the steps before it.
class ModelConverter {
 public:
  ModelConverter(Source& source, const v1::Model& model) : source_(source), model_(model) {}

  Problem Convert() {
    if (model_.incomplete()) Fail("incomplete", "is set, so the model is not the whole problem");
    if (model_.feasibility_tolerance() != 0) {
      Fail("feasibility_tolerance", "is not read from a file; pass --feasibility-tolerance");
    }
    problem_.states_sense = true;
    problem_.maximize = model_.maximize();
    ConvertColumns();
    problem_.objective = Merge("objective", Terms("objective", model_.objective(), columns()));
    ConvertRows();
    for (const v1::PolynomialRow& row : model_.polynomial_rows()) {
      AddRow("polynomial_rows", Terms("polynomial_rows.body", row.body(), columns()), row.lower(),
             row.upper());
    }
    ConvertProducts();
    for (const v1::Constraint& constraint : model_.constraints()) ConvertConstraint(constraint);
    return std::move(problem_);
  }

 private:
  template <typename... Parts>
  void Fail(const std::string& field, const Parts&... cause) {
    source_.FailAnywhere("the field ", field, " ", cause...);
  }

  int64_t columns() const { return std::ssize(problem_.variables); }

  bool CheckSize(const std::string& field, int64_t size, int64_t expected) {
    if (size != expected) Fail(field, "has ", size, " entries, but must have ", expected);
    return source_.ok();
  }

  bool CheckAtMost(const std::string& field, int64_t size, int64_t limit) {
    if (size > limit) Fail(field, "has ", size, " entries, more than the limit of ", limit);
    return source_.ok();
  }

  bool CheckIndices(const std::string& field, const Repeated<int32_t>& indices, int64_t count) {
    for (const int32_t index : indices) {
      if (index < 0 || index >= count) Fail(field, "holds ", index, ", not in [0, ", count, ")");
    }
    return source_.ok();
  }

  bool CheckNumber(const std::string& field, double value) {
    if (!(std::abs(value) <= kMaxMagnitude)) {
      Fail(field, "holds ", value, ", but numbers must be finite and at most 1e100");
    }
    return source_.ok();
  }

  bool CheckNumbers(const std::string& field, const Repeated<double>& values) {
    for (const double value : values) CheckNumber(field, value);
    return source_.ok();
  }

  bool CheckStarts(const std::string& field, const Repeated<int32_t>& starts, int64_t parts,
                   int64_t entries) {
    if (starts.empty() && parts == 0 && entries == 0) return source_.ok();
    if (CheckSize(field, starts.size(), parts + 1) &&
        (starts[0] != 0 || starts[parts] != entries || !std::ranges::is_sorted(starts))) {
      Fail(field, "must start at 0, never fall, and end at ", entries);
    }
    return source_.ok();
  }

  void SettleRange(const std::string& field, double& lower, double& upper) {
    for (double* end : {&lower, &upper}) {
      if (std::abs(*end) >= kNoBound) *end = std::copysign(kInfinity, *end);
    }
    if (!(lower <= upper) || lower == kInfinity || upper == -kInfinity) {
      Fail(field, "leaves no value between ", lower, " and ", upper);
    }
  }

  void ConvertColumns() {
    const int64_t count = model_.lower_bounds_size();
    if (count == 0) Fail("lower_bounds", "is empty, but must have an entry for each column");
    CheckAtMost("lower_bounds", count - (model_.constraints().empty() ? 0 : 1), kMaxVariables);
    if (!CheckSize("upper_bounds", model_.upper_bounds_size(), count)) return;
    AddNumberedVariables(count, problem_);
    for (int32_t j = 0; j < count; ++j) {
      Variable& variable = problem_.variables[j];
      variable.integer = false;
      variable.lower = model_.lower_bounds(j);
      variable.upper = model_.upper_bounds(j);
      SettleRange("lower_bounds", variable.lower, variable.upper);
    }
    MakeInteger("integer_columns", model_.integer_columns(), -kInfinity, kInfinity);
    MakeInteger("products.columns", model_.products().columns(), 0, 1);
    MakeInteger("products.factors", model_.products().factors(), 0, 1);
    for (const v1::Constraint& constraint : model_.constraints()) {
      MakeInteger("constraints.x_columns", constraint.x_columns(), 0, 1);
    }
  }

  void MakeInteger(const std::string& field, const Repeated<int32_t>& indices, double least,
                   double most) {
    if (!CheckIndices(field, indices, columns())) return;
    for (const int32_t j : indices) {
      Variable& variable = problem_.variables[j];
      variable.integer = true;
      variable.lower = std::max(std::ceil(variable.lower), least) + 0.0;
      variable.upper = std::min(std::floor(variable.upper), most) + 0.0;
      if (variable.lower > variable.upper)
        Fail(field, "holds ", j, ", whose bounds leave no value");
    }
  }

  std::vector<Term> Terms(const std::string& field, const v1::Multilinear& sum, int64_t count) {
    const Repeated<int32_t>& starts = sum.term_starts();
    CheckAtMost(field + ".coefficients", sum.coefficients_size(), kMaxTermEntries / 2);
    CheckNumbers(field + ".coefficients", sum.coefficients());
    CheckIndices(field + ".variables", sum.variables(), count);
    if (!CheckStarts(field + ".term_starts", starts, sum.coefficients_size(),
                     sum.variables_size())) {
      return {};
    }
    std::vector<Term> terms;
    terms.reserve(sum.coefficients_size());
    const auto first = sum.variables().begin();
    for (int k = 0; k < sum.coefficients_size(); ++k) {
      terms.push_back({sum.coefficients(k), {first + starts[k], first + starts[k + 1]}});
    }
    return terms;
  }

  TermSum Merge(const std::string& field, std::vector<Term> terms) {
    if (!source_.ok()) return {};
    TermSum sum = MergeTerms(std::move(terms));
    for (const Term& term : sum) {
      for (const int32_t j : term.variables) {
        if (term.variables.size() > 1 && !problem_.variables[j].IsBinary()) {
          Fail(field, "has column ", j, " in a product, where only binary columns are supported");
        }
      }
    }
    return sum;
  }

  void AddRow(const std::string& field, std::vector<Term> terms, double lower, double upper) {
    const int64_t number = std::ssize(problem_.constraints) + 1;
    SettleRange(field, lower, upper);
    if (!CheckAtMost(field, number, kMaxConstraints)) return;
    Inequality row = {absl::StrCat("c", number), Merge(field, std::move(terms)), lower, upper};
    MoveConstantToSides(row);
    problem_.constraints.push_back(std::move(row));
  }

  void ConvertRows() {
    const v1::LinearRows& rows = model_.rows();
    CheckSize("rows.upper", rows.upper_size(), rows.lower_size());
    CheckSize("rows.values", rows.values_size(), rows.columns_size());
    CheckAtMost("rows.values", rows.values_size(), kMaxTermEntries / 2);
    CheckNumbers("rows.values", rows.values());
    CheckIndices("rows.columns", rows.columns(), columns());
    CheckStarts("rows.starts", rows.starts(), rows.lower_size(), rows.columns_size());
    for (int i = 0; i < rows.lower_size() && source_.ok(); ++i) {
      std::vector<Term> terms;
      for (int k = rows.starts(i); k < rows.starts(i + 1); ++k) {
        terms.push_back({rows.values(k), {rows.columns(k)}});
      }
      AddRow("rows", std::move(terms), rows.lower(i), rows.upper(i));
    }
  }

  void ConvertProducts() {
    const v1::Products& products = model_.products();
    const Repeated<int32_t>& starts = products.factor_starts();
    CheckStarts("products.factor_starts", starts, products.columns_size(), products.factors_size());
    const auto first = products.factors().begin();
    for (int k = 0; k < products.columns_size() && source_.ok(); ++k) {
      if (starts[k] == starts[k + 1]) Fail("products", "has a product with no factor");
      AddRow("products",
             {{1, {products.columns(k)}}, {-1, {first + starts[k], first + starts[k + 1]}}}, 0, 0);
    }
  }

  std::vector<Term> CutTerms(const v1::MaxCut& graph, int64_t count) {
    CheckSize("max_cut.heads", graph.heads_size(), graph.tails_size());
    CheckSize("max_cut.weights", graph.weights_size(), graph.tails_size());
    CheckIndices("max_cut.tails", graph.tails(), count);
    CheckIndices("max_cut.heads", graph.heads(), count);
    if (!CheckNumbers("max_cut.weights", graph.weights())) return {};
    std::vector<Term> terms;
    for (int k = 0; k < graph.tails_size(); ++k) {
      terms.push_back({graph.weights(k), {graph.tails(k)}});
      terms.push_back({graph.weights(k), {graph.heads(k)}});
      terms.push_back({-2 * graph.weights(k), {graph.tails(k), graph.heads(k)}});
    }
    return terms;
  }

  void ConvertConstraint(const v1::Constraint& constraint) {
    const v1::Function& function = constraint.function();
    const v1::LinearExpression& t = constraint.t();
    if (function.kind_case() == v1::Function::KIND_NOT_SET) {
      Fail("constraints.function", "must hold a max_cut, a multilinear or another kind");
    }
    CheckSize("constraints.x_columns", constraint.x_columns_size(), function.num_variables());
    CheckSize("constraints.t.coefficients", t.coefficients_size(), t.columns_size());
    CheckIndices("constraints.t.columns", t.columns(), columns());
    CheckNumbers("constraints.t.coefficients", t.coefficients());
    if (!CheckNumber("constraints.t.constant", t.constant())) return;
    if (!function.has_max_cut() && !function.has_multilinear()) return KeepFunction(constraint);
    std::vector<Term> terms =
        function.has_max_cut()
            ? CutTerms(function.max_cut(), function.num_variables())
            : Terms("multilinear", function.multilinear(), function.num_variables());
    for (Term& term : terms) {
      for (int32_t& variable : term.variables) variable = constraint.x_columns(variable);
    }
    terms.push_back({-t.constant(), {}});
    for (int k = 0; k < t.columns_size(); ++k)
      terms.push_back({-t.coefficients(k), {t.columns(k)}});
    AddRow("constraints", std::move(terms), 0, kInfinity);
  }

  // Whether the model maximises t plus linear terms, with f(x) >= t and any rows over x.
  bool MaximisesFunction(const v1::Constraint& constraint) const {
    const int32_t count = constraint.x_columns_size();
    const TermSum& objective = problem_.objective;
    if (count == 0 || columns() != count + 1 || !problem_.maximize ||
        model_.constraints_size() != 1 || objective.empty() || IsNonlinear(objective)) {
      return false;
    }
    for (int32_t j = 0; j < count; ++j) {
      if (constraint.x_columns(j) != j) return false;
    }
    const auto ends_in_t = [count](const TermSum& sum) {
      return !sum.empty() && sum.back().variables == std::vector{count};
    };
    const Variable& goal = problem_.variables[count];
    const v1::LinearExpression& t = constraint.t();
    return !goal.integer && std::isinf(goal.lower) && std::isinf(goal.upper) &&
           ends_in_t(objective) && objective.back().coefficient == 1 &&
           std::ranges::none_of(problem_.constraints, ends_in_t, &Inequality::body) &&
           t.columns_size() == 1 && t.columns(0) == count && t.coefficients(0) == 1 &&
           t.constant() == 0;
  }

  void CheckDesign(const v1::DOptimal& design, int64_t count) {
    const Repeated<int32_t>& counts = design.column_counts();
    if (!counts.empty()) CheckSize("d_optimal.column_counts", counts.size(), count);
    CheckIndices("d_optimal.column_counts", counts, kMaxTermEntries + 1);
    if (design.dimension() < 1 || design.dimension() > kMaxDimension) {
      Fail("d_optimal.dimension", "must be from 1 to ", kMaxDimension);
    }
    if (CheckNumber("d_optimal.regularization", design.regularization()) &&
        design.regularization() <= 0) {
      Fail("d_optimal.regularization", "must be positive");
    }
    if (!source_.ok()) return;
    const int64_t vectors =
        counts.empty() ? count : std::accumulate(counts.begin(), counts.end(), int64_t{0});
    CheckSize("d_optimal.columns", design.columns_size(), vectors * design.dimension());
    CheckNumbers("d_optimal.columns", design.columns());
  }

  template <typename Table>
  void CheckTable(const std::string& field, const Table& table, const Repeated<double>& values,
                  int64_t count) {
    CheckNumbers(field, values);
    if (table.row_starts().empty() && table.variables().empty()) {
      CheckSize(field, values.size(), values.size() / count * count);
      return;
    }
    CheckSize(field + ".variables", table.variables_size(), values.size());
    CheckIndices(field + ".variables", table.variables(), count);
    CheckStarts(field + ".row_starts", table.row_starts(), std::max(table.row_starts_size() - 1, 0),
                values.size());
  }

  // What the numbers may be is for the engine to say.
  void KeepFunction(const v1::Constraint& constraint) {
    if (!MaximisesFunction(constraint)) {
      return Fail(
          "constraints.function", "is no polynomial, and so is supported only in this ",
          "model: maximise a free last column t plus linear terms, with f(x) >= t over all ",
          "other columns, and any rows over those");
    }
    const auto function = std::make_shared<v1::Function>(constraint.function());
    const int64_t count = constraint.x_columns_size();
    if (function->has_d_optimal()) {
      CheckDesign(function->d_optimal(), count);
      if (std::ranges::count(function->d_optimal().column_counts(), 1) == count)
        function->mutable_d_optimal()->clear_column_counts();
    } else if (function->has_entropy()) {
      CheckSize("entropy.covariance", function->entropy().covariance_size(), count * count);
    } else if (function->has_coverage()) {
      CheckTable("coverage", function->coverage(), function->coverage().chances(), count);
    } else {
      CheckTable("facility_location", function->facility_location(),
                 function->facility_location().values(), count);
    }
    problem_.function = function;
    problem_.variables.pop_back();
    problem_.objective.pop_back();
  }

  Source& source_;
  const v1::Model& model_;
  Problem problem_;
};

void ApplyNames(Source& source, absl::string_view list, Problem& problem) {
  std::optional<std::vector<std::string>> names = ParseJsonStrings(list);
  if (!names || names->empty() || names->size() > problem.variables.size()) {
    return source.FailAnywhere("the field names must be a list of 1 to ", problem.variables.size(),
                               " strings");
  }
  for (size_t j = 0; j < problem.variables.size(); ++j) {
    Variable& variable = problem.variables[j];
    variable.hidden = j >= names->size();
    if (!variable.hidden) variable.name = std::move((*names)[j]);
  }
}

// Far quicker to write and to read than a large table's numbers.
void ApplyPackedFunction(Source& source, absl::string_view text, v1::Model& model) {
  text = absl::StripAsciiWhitespace(text);
  std::string bytes;
  if (model.constraints_size() != 1 || !absl::ConsumePrefix(&text, "\"") ||
      !absl::ConsumeSuffix(&text, "\"") || !absl::Base64Unescape(text, &bytes) ||
      !model.mutable_constraints(0)->mutable_function()->ParseFromString(bytes)) {
    source.FailAnywhere("the field packed_function must be a serialised Function in base 64, ",
                        "for the model's one constraint");
  }
}

void ApplySpin(Source& source, absl::string_view flag, Problem& problem) {
  flag = absl::StripAsciiWhitespace(flag);
  problem.spin = flag == "true";
  if (!problem.spin && flag != "false") source.FailAnywhere("the field spin must be true or false");
  if (problem.spin && !std::ranges::all_of(problem.variables, &Variable::IsBinary)) {
    source.FailAnywhere("the field spin is true, but not all columns are binary");
  }
}

}  // namespace

std::string JsonFormat(absl::string_view text) {
  SkipBlank(text);
  if (!absl::ConsumePrefix(&text, "{")) return "";
  SkipBlank(text);
  if (!absl::StartsWith(text, "\"")) return "";
  return absl::StrContains(text, "\"variable_labels\":") ? "dimod" : "model";
}

Problem ParseModelJson(Source& source) {
  const JsonObject object = CheckJson(source.text());
  const JsonField* inner = object.Find("model");
  v1::Model model;
  const std::string error =
      object.error.empty() ? FillMessage(inner != nullptr ? inner->value : source.text(), model)
                           : object.error;
  if (!error.empty()) {
    source.FailAnywhere("not a Model in JSON: ", error);
    if (object.Find("nodes") != nullptr) {
      source.AddHint("it looks like NetworkX's node-link data; save the graph with write_edgelist");
    } else if (inner == nullptr && object.Find("lowerbounds") == nullptr) {
      source.AddHint("the only other JSON that is read is dimod's, from to_serializable()");
    }
    return {};
  }
  const JsonField* packed = inner == nullptr ? nullptr : object.Find("packedfunction");
  if (packed != nullptr) ApplyPackedFunction(source, packed->value, model);
  Problem problem = ModelConverter(source, model).Convert();
  if (inner == nullptr) return problem;
  for (const JsonField& field : object.fields) {
    if (field.key == "names") {
      ApplyNames(source, field.value, problem);
    } else if (field.key == "spin") {
      ApplySpin(source, field.value, problem);
    } else if (&field != inner && &field != packed && field.key != "format" &&
               field.key != "warnings") {
      source.FailAnywhere("the field ", Quote(field.key),
                          " is none of model, names, spin, packed_function, format and warnings");
    }
  }
  return problem;
}

}  // namespace cornercut::formats
