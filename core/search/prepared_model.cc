#include "core/search/prepared_model.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>
#include <utility>

#include "core/bounds/plain_bound.h"
#include "core/presolve/symmetry.h"
#include "core/search/bytes.h"

namespace cornercut::core {
namespace {

constexpr std::array kMethodMakers = {MakeFactorisation,
                                      MakeSymmetricFactorisation,
                                      MakeComplementFactorisation,
                                      MakeServicePrices,
                                      MakeGilmoreLawler,
                                      MakeAdamsJohnson,
                                      MakeUpperPlanes,
                                      MakeMessagePassing,
                                      MakeChoiceElimination,
                                      MakeSetPartitioning,
                                      MakeSquaredSum,
                                      MakeSweep,
                                      MakeConvexBound,
                                      MakeElimination,
                                      MakeSemidefinite,
                                      MakeSparseSemidefinite};
constexpr std::array kHeuristicMakers = {MakeTempering,       MakeGroupMoves, MakeClusterMoves,
                                         MakePermutationTabu, MakeAnnealing,  MakeExchanges};

constexpr size_t kMostTableauEntries = 2'000'000;

bool IsNonlinear(const Program& program) {
  return program.concave.has_value() || program.objective.Degree() > 1 ||
         std::ranges::any_of(program.rows, [](auto& row) { return row.body.Degree() > 1; });
}

uint64_t NextSerial() {
  static std::atomic<uint64_t> last = 0;
  return ++last;
}

void DescribeExpression(const Expression& expression, ByteWriter& out) {
  out.Number(expression.constant);
  out.Count(expression.terms.size());
  for (const LiteralTerm& term : expression.terms) {
    out.Number(term.coefficient);
    out.List(term.literals);
  }
  out.Count(expression.priced.size());
  for (const PricedEntry& entry : expression.priced) {
    out.Count(entry.column);
    out.Number(entry.coefficient);
  }
}

}  // namespace

PreparedPart::PreparedPart(const Program& program, std::vector<int32_t> variables,
                           const Control& control)
    : program(program),
      variables(std::move(variables)),
      rows(program),
      flips(rows),
      plain_bound(PlainBound(program)),
      symmetry_breaking(BreakSymmetry(program)) {
  std::vector<Fixing> fixed(program.num_variables, Fixing::kFree);
  Meter meter(control, kInfinite);
  if (Propagator(rows, meter).PropagateAll(fixed)) fixings = std::move(fixed);
  for (const auto make : kMethodMakers) {
    if (control.ShouldStop()) return;
    if (std::unique_ptr<Method> method = make(program, control))
      methods.push_back(std::move(method));
  }
  for (const auto make : kHeuristicMakers) {
    if (std::unique_ptr<Heuristic> heuristic = make(flips))
      heuristics.push_back(std::move(heuristic));
  }
}

PreparedModel::PreparedModel(Model model, const Control& control)
    : PreparedModel(std::make_shared<Reduction>(std::move(model), control), /*may_shrink=*/true,
                    control) {}

PreparedModel::PreparedModel(std::shared_ptr<const Reduction> reduction, bool may_shrink,
                             const Control& control)
    : reduction_(std::move(reduction)), serial_(NextSerial()) {
  const Model& written = reduction_->model();
  const bool wanted = IsNonlinear(program()) || (written.exhaustive && program().num_variables > 0);
  if (!reduction_->usable() || program().infeasible || !wanted ||
      Completion::Entries(program()) > kMostTableauEntries) {
    return;
  }
  // Only the whole model can judge a constraint on a function, as the program has none.
  const auto is_polynomial = [](const Constraint& each) {
    return each.function->terms().has_value();
  };
  if (!program().concave.has_value() && std::ranges::all_of(written.constraints, is_polynomial)) {
    if (may_shrink && !written.incomplete) shrunk_ = Shrink(program(), control);
    pieces_ = SplitIntoParts(program());
  }
  for (ProgramPart& piece : pieces_)
    parts_.push_back(
        std::make_unique<PreparedPart>(piece.program, std::move(piece.variables), control));
  if (!pieces_.empty()) return;
  std::vector<int32_t> all(program().num_variables);
  std::iota(all.begin(), all.end(), 0);
  parts_.push_back(std::make_unique<PreparedPart>(program(), std::move(all), control));
}

const PreparedModel& PreparedModel::Unshrunk() const {
  if (!shrunk_.has_value()) return *this;
  std::call_once(unshrunk_made_,
                 [&] { unshrunk_.reset(new PreparedModel(reduction_, /*may_shrink=*/false, {})); });
  return *unshrunk_;
}

std::optional<ModelSolution> PreparedModel::Recover(Point point) const {
  if (shrunk_.has_value()) Unwind(shrunk_->undo_stack, point);
  return reduction_->Recover(std::move(point));
}

int32_t PreparedModel::ColumnOf(int32_t variable) const {
  return reduction_->translation().ColumnOf(shrunk_.has_value() ? shrunk_->origins[variable]
                                                                : variable);
}

std::string PreparedModel::Describe() const {
  ByteWriter out;
  out.Count(kStateLayout);
  for (const std::unique_ptr<const PreparedPart>& part : parts_) {
    const Program& program = part->program;
    out.Count(part->variables.size());
    for (const int32_t j : part->variables) out.Count(ColumnOf(j));
    DescribeExpression(program.objective, out);
    out.List(part->symmetry_breaking);
    out.Count(program.rows.size());
    for (const ProgramRow& row : program.rows) {
      DescribeExpression(row.body, out);
      out.Number(row.lower);
      out.Number(row.upper);
    }
    out.Count(program.priced.size());
    for (const Domain& column : program.priced) {
      out.Number(column.bounds.lower);
      out.Number(column.bounds.upper);
    }
    out.Count(part->heuristics.size());
    out.Count(part->methods.size());
    for (const std::unique_ptr<Method>& method : part->methods) out.List(method->name());
  }
  return std::move(out).bytes();
}

size_t PreparedModel::ByteSize() const {
  // The index and the table of flips are about as large as the program, and so are the pieces.
  // A model that has been shrunk may come to hold them twice.
  size_t bytes =
      ((pieces_.empty() ? 2 : 3) + (shrunk_.has_value() ? 3 : 0)) * reduction_->ByteSize();
  for (const std::unique_ptr<const PreparedPart>& part : parts_) {
    bytes += sizeof(PreparedPart) + 120 * part->variables.size();
    for (const std::unique_ptr<Method>& method : part->methods) bytes += method->ByteSize();
    for (const std::unique_ptr<Heuristic>& each : part->heuristics) bytes += each->ByteSize();
  }
  return bytes;
}

}  // namespace cornercut::core
