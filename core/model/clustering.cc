#include "core/model/clustering.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/rounding.h"
#include "core/model/groups.h"
#include "core/model/twins.h"

namespace cornercut::core {
namespace {

// Of a quadratic's size, for all rounding in sums over kMostItems items.
constexpr double kItemRounding = 1e-11;
constexpr size_t kMostLeaderRows = 6;

// The points of a short row's variables that break it, with variable k as bit k.
std::vector<int> BreakingPoints(const ProgramRow& row, std::span<const int32_t> variables,
                                std::vector<uint8_t>& x) {
  std::vector<int> breaking;
  for (int point = 0; point < 1 << variables.size(); ++point) {
    for (size_t k = 0; k < variables.size(); ++k) x[variables[k]] = point >> k & 1;
    const double activity = row.body.BinaryValue(x);
    if (activity < row.lower - row.noise || activity > row.upper + row.noise)
      breaking.push_back(point);
  }
  return breaking;
}

// For two literals of "together", the third that they imply.
using Triangles = absl::flat_hash_map<std::pair<Literal, Literal>, Literal>;

// Three rows on the same variables that each forbid "two together, and one apart".
Triangles FindTransitiveTriangles(const Program& program) {
  absl::flat_hash_map<std::array<int32_t, 3>, unsigned> forbidden;
  std::vector<uint8_t> x(program.num_variables);
  for (const ProgramRow& row : program.rows) {
    if (row.body.terms.size() != 3 || row.body.Degree() != 1) continue;
    const std::vector<int32_t> three = row.body.Variables();
    for (const int point : BreakingPoints(row, three, x))
      forbidden[{three[0], three[1], three[2]}] |= 1U << point;
  }
  Triangles triangles;
  for (const auto& [three, points] : forbidden) {
    for (int all = 0; all < 8; ++all) {
      if (points != (1U << (all ^ 1) | 1U << (all ^ 2) | 1U << (all ^ 4))) continue;
      const auto literal = [&, &variables = three](int k) {
        return LiteralOf(variables[k % 3], (all >> k % 3 & 1) == 0);
      };
      for (int k = 0; k < 3; ++k) {
        triangles[{literal(k), literal(k + 1)}] = literal(k + 2);
        triangles[{literal(k + 1), literal(k)}] = literal(k + 2);
      }
    }
  }
  return triangles;
}

// The table of "together", if the variables are the pairs of `size` items.
std::vector<Literal> FindPairs(const Program& program, size_t size) {
  const Triangles triangles = FindTransitiveTriangles(program);
  if (triangles.size() != size * (size - 1) * (size - 2)) return {};
  // Variable 0 is for items 0 and 1. Each of its triangles has one more pair with item 0.
  std::vector<Literal> star;
  for (Literal other = 2; other < 2 * program.num_variables; ++other) {
    for (const Literal first : {0, 1}) {
      if (!triangles.contains({first, other})) continue;
      if (star.empty()) star.push_back(first);
      const auto meets = [&](Literal spoke) { return triangles.contains({spoke, other}); };
      const bool closes = star.size() == 2 && triangles.at({first, other}) == star[1];
      if (!closes && std::ranges::all_of(star, meets)) star.push_back(other);
    }
  }
  if (star.size() + 1 != size) return {};
  std::vector<Literal> literals(size * size, -1);
  std::vector<bool> used(program.num_variables);
  for (size_t i = 1; i < size; ++i) {
    for (size_t j = 0; j < i; ++j) {
      const Literal pair = j == 0 ? star[i - 1] : triangles.at({star[i - 1], star[j - 1]});
      literals[i * size + j] = literals[j * size + i] = pair;
      if (used[VariableOf(pair)]) return {};
      used[VariableOf(pair)] = true;
      for (size_t k = 0; k < j; ++k) {
        const auto third = triangles.find({pair, literals[i * size + k]});
        if (third == triangles.end() || third->second != literals[j * size + k]) return {};
      }
    }
  }
  return literals;
}

// For each variable, its bin: the variables that products and other rows link it to.
std::vector<int32_t> FindBins(const Program& program, const Groups& groups) {
  Twins linked(program.num_variables);
  for (const auto& [coefficient, literals] : program.objective.terms) {
    const int32_t a = VariableOf(literals.front());
    const int32_t b = VariableOf(literals.back());
    if (groups.group_of[a] != groups.group_of[b]) linked.Join(a, b);
  }
  for (size_t index = 0; index < program.rows.size(); ++index) {
    if (groups.absorbed[index]) continue;
    const std::vector<int32_t> variables = program.rows[index].body.Variables();
    for (const int32_t j : variables) linked.Join(j, variables[0]);
  }
  std::vector<int32_t> bins(program.num_variables);
  int32_t count = 0;
  for (int32_t j = 0; j < program.num_variables; ++j) {
    const int32_t first = VariableOf(linked.Find(j));
    bins[j] = first == j ? count++ : bins[first];
  }
  return bins;
}

// Writes the objective and the rows in terms of the leaders' followers.
class ClusterWriter {
 public:
  ClusterWriter(const Program& program, Clustering& clustering)
      : program_(program),
        clustering_(clustering),
        size_(clustering.leaders.size()),
        pairs_(program.num_variables),
        x_(program.num_variables),
        short_rows_(size_, ItemQuadratic(size_)) {
    for (size_t i = 0; i < size_; ++i) {
      for (size_t j = i + 1; j < size_; ++j) {
        if (clustering.Together(i, j) < 0) continue;
        pairs_[VariableOf(clustering.Together(i, j))] = Only(i) | Only(j);
        clustering.leaders[i].followers |= Only(j);
      }
    }
  }

  void WriteObjective() {
    double& constant = clustering_.constant = program_.objective.constant;
    for (const auto& [coefficient, literals] : program_.objective.terms) {
      const ItemSet pair = pairs_[VariableOf(literals[0])];
      const size_t first = std::countr_zero(pair);
      if (clustering_.bins > 0) {
        // Other products are of one item in two bins, and so are 0.
        if ((pairs_[VariableOf(literals.back())] & Only(first)) != 0)
          AddTerm(coefficient, literals, first, clustering_.leaders[first].gain);
        continue;
      }
      const size_t second = std::countr_zero(pair ^ Only(first));
      const bool apart = IsNegated(clustering_.Together(first, second));
      if (apart) constant += coefficient;
      const double gain = apart ? -coefficient : coefficient;
      clustering_.leaders[first].gain.linear[second] = gain;
      for (size_t leader = 0; leader < first; ++leader) {
        std::vector<double>& pairs = clustering_.leaders[leader].gain.pairs;
        pairs[first * size_ + second] = pairs[second * size_ + first] = gain;
      }
    }
    constant = AddUp(constant, kItemRounding * program_.objective.Size({}) + kUnderflow);
  }

  void WriteRows() {
    for (const ProgramRow& row : program_.rows) {
      const std::vector<int32_t> variables = row.body.Variables();
      ItemSet common = ~ItemSet{0};
      for (const int32_t j : variables) common &= pairs_[j];
      if (variables.empty() || common == 0 || row.body.Degree() > 2) continue;
      const size_t leader = std::countr_zero(common);
      if (clustering_.bins > 0 && leader >= clustering_.bins) continue;
      if (variables.size() > 2) {
        WriteLongRow(row, leader);
        continue;
      }
      // Together these make one row, which counts how many of them are broken.
      for (const int point : BreakingPoints(row, variables, x_)) {
        Literals literals;
        for (size_t k = 0; k < variables.size(); ++k)
          literals.push_back(LiteralOf(variables[k], (point >> k & 1) == 0));
        AddTerm(1, literals, leader, short_rows_[leader]);
      }
    }
    for (size_t leader = 0; leader < size_; ++leader) {
      const auto nonzero = [](double value) { return value != 0; };
      ItemQuadratic& row = short_rows_[leader];
      if (std::ranges::any_of(row.linear, nonzero) || std::ranges::any_of(row.pairs, nonzero))
        clustering_.leaders[leader].rows.push_back(std::move(row));
    }
  }

 private:
  void WriteLongRow(const ProgramRow& row, size_t leader) {
    std::vector<ItemQuadratic>& rows = clustering_.leaders[leader].rows;
    for (const double sign : {1.0, -1.0}) {
      const double side = sign > 0 ? row.upper : row.lower;
      if (std::isinf(side) || rows.size() == kMostLeaderRows) continue;
      ItemQuadratic& written = rows.emplace_back(size_);
      written.constant =
          -sign * side - row.noise - kItemRounding * (row.body.Size({}) + std::abs(side));
      for (const auto& [coefficient, literals] : row.body.terms)
        AddTerm(sign * coefficient, literals, leader, written);
    }
  }

  // Of one or two literals, whose pairs have the leader.
  void AddTerm(double coefficient, const Literals& literals, size_t leader,
               ItemQuadratic& sum) const {
    // A literal is offset + slope * member.
    struct Factor {
      size_t item;
      double offset, slope;
    };
    const auto factor_of = [&](Literal literal) {
      const size_t item = std::countr_zero(pairs_[VariableOf(literal)] ^ Only(leader));
      return clustering_.Together(leader, item) == literal ? Factor{item, 0, 1}
                                                           : Factor{item, 1, -1};
    };
    const Factor a = factor_of(literals[0]);
    const Factor b = literals.size() > 1 ? factor_of(literals[1]) : Factor{a.item, 1, 0};
    sum.constant += coefficient * a.offset * b.offset;
    sum.linear[a.item] += coefficient * a.slope * b.offset;
    sum.linear[b.item] += coefficient * b.slope * a.offset;
    sum.pairs[a.item * size_ + b.item] += coefficient * a.slope * b.slope;
    sum.pairs[b.item * size_ + a.item] += coefficient * a.slope * b.slope;
  }

  const Program& program_;
  Clustering& clustering_;
  const size_t size_;
  // By variable.
  std::vector<ItemSet> pairs_;
  std::vector<uint8_t> x_;
  std::vector<ItemQuadratic> short_rows_;
};

bool FindItemsAndBins(const Program& program, Clustering& clustering) {
  const Groups groups(program);
  if (groups.rows < 3 || groups.values.size() >= kMostItems) return false;
  const std::vector<int32_t> bin_of = FindBins(program, groups);
  const size_t bins = clustering.bins = std::ranges::max(bin_of) + 1;
  const size_t size = bins + groups.values.size();
  if (bins < 2 || size > kMostItems) return false;
  clustering.literals.assign(size * size, -1);
  for (int32_t j = 0; j < program.num_variables; ++j) {
    const size_t item = bins + groups.group_of[j];
    if (std::exchange(clustering.literals[bin_of[j] * size + item], LiteralOf(j)) >= 0)
      return false;
    clustering.literals[item * size + bin_of[j]] = LiteralOf(j);
  }
  clustering.leaders.resize(size, {.gain = ItemQuadratic(size)});
  for (size_t item = bins; item < size; ++item)
    clustering.leaders[item].may_lead = groups.values[item - bins].back() < 0;
  return true;
}

}  // namespace

double ItemQuadratic::At(ItemSet members) const {
  double value = constant;
  ForEachItem(members, [&](size_t i) {
    value += linear[i];
    ForEachItem(members & (Only(i) - 1), [&](size_t j) { value += pairs[i * linear.size() + j]; });
  });
  return value;
}

std::optional<Clustering> Clustering::Find(const Program& program) {
  const auto count = static_cast<size_t>(program.num_variables);
  if (program.concave.has_value() || !program.priced.empty() || program.rows.empty() ||
      program.objective.Degree() > 2 || 2 * count > kMostItems * kMostItems) {
    return std::nullopt;
  }
  Clustering clustering;
  clustering.num_variables = program.num_variables;
  const auto size = static_cast<size_t>(std::sqrt(2 * count)) + 1;
  if (size >= 4 && size <= kMostItems && size * (size - 1) == 2 * count &&
      program.objective.Degree() < 2) {
    clustering.literals = FindPairs(program, size);
  }
  if (!clustering.literals.empty()) {
    clustering.leaders.resize(size, {.gain = ItemQuadratic(size)});
  } else if (!FindItemsAndBins(program, clustering)) {
    return std::nullopt;
  }
  ClusterWriter writer(program, clustering);
  writer.WriteObjective();
  writer.WriteRows();
  return clustering;
}

std::vector<uint8_t> Clustering::PointOf(std::span<const ItemSet> clusters) const {
  std::vector<uint8_t> x(num_variables);
  for (const Literal literal : literals) {
    if (literal >= 0) x[VariableOf(literal)] = IsNegated(literal) ? 1 : 0;
  }
  for (const ItemSet cluster : clusters) {
    ForEachItem(cluster, [&](size_t i) {
      ForEachItem(cluster & leaders[i].followers, [&](size_t j) {
        x[VariableOf(Together(i, j))] = IsNegated(Together(i, j)) ? 0 : 1;
      });
    });
  }
  return x;
}

size_t Clustering::ByteSize() const {
  size_t quadratics = 1;
  for (const Leader& leader : leaders) quadratics += 1 + leader.rows.size();
  return 8 * quadratics * literals.size();
}

}  // namespace cornercut::core
