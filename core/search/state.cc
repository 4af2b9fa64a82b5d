#include "core/search/state.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/search/bytes.h"

namespace cornercut::core {
namespace {

constexpr uint64_t kLargestCount = uint64_t{1} << 60;
constexpr uint64_t kMostLoans = uint64_t{1} << 32;

void WriteAccount(const Account& account, ByteWriter& out) {
  out.Number(account.spent);
  out.Count(account.steps);
  out.Number(account.inherited);
}

Account ReadAccount(ByteReader& in) {
  return {in.Amount(), static_cast<int64_t>(in.Count(kLargestCount)), in.Amount()};
}

void WriteTree(const TreeState& tree, ByteWriter& out) {
  WriteAccount(tree.account, out);
  for (const double number : {tree.closed, tree.elsewhere, tree.improving, tree.work_left}) {
    out.Number(number);
  }
  out.Count(tree.nodes);
  out.Count(tree.root_done ? 1 : 0);
  out.Count(tree.absent ? 1 : 0);
  out.Count(tree.split ? 1 : 0);
  out.Count(tree.open.size() + tree.lent.size());
  Decisions::Writer writer;
  for (const std::vector<OpenNode>* nodes : {&tree.open, &tree.lent}) {
    for (const OpenNode& node : *nodes) {
      writer.Write(node.decisions, out);
      out.Number(node.bound);
      out.Count(2 * node.restarts + (node.paused ? 1 : 0));
      out.Count(node.loan);
      out.Count(std::isfinite(node.floor) ? 1 : 0);
      if (std::isfinite(node.floor)) out.Number(node.floor);
    }
  }
}

void ReadTree(int32_t num_variables, ByteReader& in, TreeState& tree) {
  tree.account = ReadAccount(in);
  tree.closed = in.Number();
  tree.elsewhere = in.Number();
  tree.improving = in.Amount();
  tree.work_left = std::abs(in.Number());
  tree.nodes = static_cast<int64_t>(in.Count(kLargestCount));
  tree.root_done = in.Count(2) != 0;
  tree.absent = in.Count(2) != 0;
  tree.split = in.Count(2) != 0;
  tree.open.clear();
  Decisions::Reader reader;
  for (size_t nodes = in.Count(kLargestCount); nodes > 0 && in.ok(); --nodes) {
    OpenNode node = {reader.Read(num_variables, in), in.Number()};
    const uint64_t pauses = in.Count(200);
    node.restarts = static_cast<uint8_t>(pauses / 2 + pauses % 2);
    node.loan = static_cast<uint32_t>(in.Count(kMostLoans));
    if (in.Count(2) != 0) node.floor = in.Number();
    (node.loan == 0 ? tree.open : tree.lent).push_back(std::move(node));
  }
}

void WriteBest(const PartState& part, ByteWriter& out) {
  out.Count(part.best != nullptr ? 1 : 0);
  if (part.best == nullptr) return;
  out.Number(part.best_value);
  const std::vector<uint8_t>& x = part.best->x;
  // Seven bits make a count of one byte.
  for (size_t first = 0; first < x.size(); first += 7) {
    uint64_t bits = 0;
    for (size_t j = first; j < std::min(first + 7, x.size()); ++j) bits |= x[j] << (j - first);
    out.Count(bits);
  }
  for (const double value : part.best->priced) out.Number(value);
}

void ReadBest(const Program& program, ByteReader& in, PartState& part) {
  if (in.Count(2) == 0) return;
  part.best_value = in.Number();
  in.Require(std::isfinite(part.best_value));
  Point point;
  uint64_t bits = 0;
  for (int32_t j = 0; j < program.num_variables; ++j) {
    bits = j % 7 == 0 ? in.Count(128) : bits >> 1;
    point.x.push_back(bits & 1);
  }
  while (point.priced.size() < program.priced.size()) point.priced.push_back(in.Number());
  part.best = std::make_shared<Point>(std::move(point));
}

}  // namespace

double TreeState::OwnBound(const ObjectiveValues& values) const {
  double most = -kInfinite;
  for (const OpenNode& node : open) most = std::max(most, node.bound);
  for (const OpenNode& node : lent) most = std::max(most, node.bound);
  return std::max(closed, values.Sharpen(most));
}

SearchState::SearchState(const PreparedModel& model) : shrunk(model.shrunk()) {
  for (const std::unique_ptr<const PreparedPart>& prepared : model.parts()) {
    PartState& part = parts.emplace_back();
    part.heuristics.resize(prepared->heuristics.size());
    part.trees.resize(prepared->methods.size());
    for (TreeState& tree : part.trees) tree.open.push_back({{}, prepared->plain_bound});
  }
}

std::string SearchState::Serialize() const {
  ByteWriter out;
  out.Count(shrunk ? 1 : 0);
  out.Number(part_gap);
  out.Count(loan);
  out.Count(loans_made);
  for (const PartState& part : parts) {
    for (const TreeState& tree : part.trees) WriteTree(tree, out);
    for (const HeuristicState& heuristic : part.heuristics) {
      WriteAccount(heuristic.account, out);
      out.Number(heuristic.fruitful);
    }
    WriteBest(part, out);
  }
  return std::move(out).bytes();
}

std::optional<SearchState> SearchState::Parse(std::string_view bytes, const PreparedModel& model) {
  SearchState state(model);
  ByteReader in(bytes);
  in.Require((in.Count(2) != 0) == state.shrunk);
  state.part_gap = std::abs(in.Number());
  state.loan = static_cast<uint32_t>(in.Count(kMostLoans));
  state.loans_made = static_cast<uint32_t>(in.Count(kMostLoans));
  for (size_t index = 0; index < state.parts.size() && in.ok(); ++index) {
    const Program& program = model.parts()[index]->program;
    PartState& part = state.parts[index];
    for (TreeState& tree : part.trees) ReadTree(program.num_variables, in, tree);
    for (HeuristicState& heuristic : part.heuristics) {
      heuristic.account = ReadAccount(in);
      heuristic.fruitful = in.Amount();
      in.Require(heuristic.fruitful <= heuristic.account.spent);
    }
    ReadBest(program, in, part);
  }
  if (!in.Require(in.rest().empty())) return std::nullopt;
  return state;
}

size_t SearchState::ByteSize() const {
  size_t bytes = sizeof(*this);
  for (const PartState& part : parts) {
    bytes += sizeof(part) + part.trees.size() * sizeof(TreeState);
    if (part.best != nullptr) bytes += part.best->x.size() + 8 * part.best->priced.size();
    if (part.completion != nullptr) bytes += part.completion->ByteSize();
    for (const HeuristicState& heuristic : part.heuristics)
      bytes += heuristic.last_step == nullptr ? 0 : heuristic.last_step->ByteSize();
    for (const TreeState& tree : part.trees) {
      bytes += tree.failures.size() * sizeof(float);
      for (const OpenNode& node : tree.open) bytes += node.ByteSize();
      for (const OpenNode& node : tree.lent) bytes += node.ByteSize();
    }
  }
  return bytes;
}

}  // namespace cornercut::core
