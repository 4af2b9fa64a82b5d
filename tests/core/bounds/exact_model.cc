#include "tests/core/bounds/exact_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cornercut::testing {
namespace {

int64_t PowerOfTen(int exponent) { return exponent == 0 ? 1 : 10 * PowerOfTen(exponent - 1); }

// By Gram-Schmidt on the chosen vectors, stacked over sqrt(eps) * I.
long double LogDeterminant(const ExactModel& model, std::span<const double> x) {
  const int m = model.dimension;
  std::vector<std::vector<long double>> columns(m);
  for (int i = 0; i < m; ++i) {
    for (int k = 0; k < m; ++k) columns[i].push_back(i == k ? sqrtl(model.regularization) : 0);
    for (int j = 0; j < model.binaries; ++j) columns[i].push_back(x[j] * model.design[j * m + i]);
  }
  const auto dot = [&](int a, int b) {
    return std::inner_product(columns[a].begin(), columns[a].end(), columns[b].begin(), 0.0L);
  };
  long double sum = 0;
  for (int i = 0; i < m; ++i) {
    for (int pass = 0; pass < 2 * i; ++pass) {
      const long double share = dot(i, pass % i) / dot(pass % i, pass % i);
      for (size_t k = 0; k < columns[i].size(); ++k) columns[i][k] -= share * columns[pass % i][k];
    }
    sum += logl(dot(i, i));
  }
  return sum;
}

class Generator {
 public:
  Generator(int binaries, std::mt19937_64& random) : random_(random) { model_.binaries = binaries; }

  ExactModel Make(Shape shape) {
    model_.maximize = shape == Shape::kDesign || Chance(50);
    const int side = static_cast<int>(std::sqrt(model_.binaries));
    if (shape == Shape::kAssignment || shape == Shape::kLayout) model_.binaries = side * side;
    for (int j = 0; j < model_.binaries; ++j) planted_.push_back(2 * Between(0, 1));
    if (shape == Shape::kMixed) AddOthers();
    NewScales();
    if (shape == Shape::kSparse) return Sparse();
    if (shape == Shape::kLayout) return Layout(side);
    if (shape == Shape::kPairs) return Pairs();
    if (shape == Shape::kBins) return Bins();
    if (shape == Shape::kPath) return Path();
    if (shape == Shape::kSquare) return Square();
    model_.objective = shape == Shape::kMaxCut ? Graph()
                       : shape == Shape::kDesign
                           ? Design()
                           : Sum(shape == Shape::kPolynomial ? 5 : 2, 4 * model_.binaries);
    if (shape == Shape::kAssignment) AddAssignment(side);
    if (shape == Shape::kChoices) AddChoices();
    if (shape == Shape::kKnapsack || shape == Shape::kDesign) AddKnapsack();
    for (int rows = shape == Shape::kMaxCut ? 0 : Between(-1, shape == Shape::kMixed ? 5 : 3);
         rows > 0; --rows) {
      NewScales();
      if (Chance(30)) {
        AddPair();
      } else {
        AddRow(Sum(Chance(60) ? 1 : Between(2, 3), Between(2, 2 * model_.binaries)));
      }
    }
    return model_;
  }

 private:
  int Between(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  bool Chance(int percent) { return Between(0, 99) < percent; }

  void NewScales() {
    decimals_ = Chance(40) ? 0 : Chance(70) ? Between(1, 3) : Between(4, 11);
    spread_ = Chance(70) ? 0 : Between(1, 9);
  }
  int64_t Units() { return Between(-99, 99) * PowerOfTen(Chance(25) ? spread_ : 0); }

  ExactSum Sum(int degree, int terms) {
    ExactSum sum = {{}, decimals_};
    for (; terms > 0; --terms) {
      ExactTerm& term = sum.terms.emplace_back(ExactTerm{Units(), {}});
      for (int k = Between(Chance(5) ? 0 : 1, degree); k > 0; --k)
        term.columns.push_back(Between(0, model_.binaries - 1));
    }
    for (int k = 0; k < std::ssize(model_.others); ++k) {
      if (Chance(65)) sum.terms.push_back({Units(), {model_.binaries + k}});
    }
    return sum;
  }

  ExactSum Graph() {
    ExactSum sum = {{}, decimals_};
    for (int u = 0; u < model_.binaries; ++u) {
      for (int v = 0; v < u; ++v) {
        const int64_t weight = Chance(70) ? Units() : 0;
        sum.terms.insert(sum.terms.end(), {{weight, {u}}, {weight, {v}}, {-2 * weight, {u, v}}});
      }
    }
    return sum;
  }

  ExactModel Sparse() {
    model_.objective = {{}, decimals_};
    const int largest = Chance(50) ? 1 : 9;
    const int reach = Between(2, 14);
    const bool fields = Chance(50);
    for (int edges = Between(1, 4) * model_.binaries; edges > 0; --edges) {
      const int u = Between(0, model_.binaries - 1);
      const int v = std::min(u + Between(1, reach), model_.binaries - 1);
      const int64_t weight = Between(-largest, largest) * (Chance(3) ? PowerOfTen(spread_) : 1);
      std::vector<ExactTerm>& terms = model_.objective.terms;
      terms.insert(terms.end(), {{weight, {u}}, {weight, {v}}, {-2 * weight, {u, v}}});
      if (fields && Chance(20)) terms.push_back({Between(-largest, largest), {u}});
    }
    return model_;
  }

  ExactModel Layout(int side) {
    model_.objective = {{}, decimals_};
    // Locations on a ring or a line, and few different flows, have symmetries.
    const int kind = Between(0, 2);
    const bool few_flows = Chance(50);
    std::vector<int> distances(side * side);
    for (int k = 0; k < side; ++k) {
      for (int l = 0; l < k; ++l) {
        distances[k * side + l] = distances[l * side + k] = kind == 0 ? k - l
                                                            : kind == 1
                                                                ? std::min(k - l, side - k + l)
                                                                : Between(-3, 30);
      }
    }
    for (int i = 0; i < side; ++i) {
      for (int j = 0; j < i; ++j) {
        const int64_t flow = few_flows ? Between(0, 1) : Units();
        for (int cell = 0; cell < side * side; ++cell)
          model_.objective.terms.push_back(
              {flow * distances[cell], {i * side + cell / side, j * side + cell % side}});
      }
    }
    for (int costs = Chance(50) ? 0 : Between(1, model_.binaries); costs > 0; --costs)
      model_.objective.terms.push_back({Units(), {Between(0, model_.binaries - 1)}});
    AddAssignment(side);
    return model_;
  }

  // Adds units times "item i is with item j" for each of the pairs, of which some have a variable
  // that means "apart".
  void AddTogether(int64_t units, const std::vector<int32_t>& pairs, ExactSum& sum) const {
    for (unsigned kept = 0; kept < 1U << pairs.size(); ++kept) {
      ExactTerm term = {units, {}};
      for (size_t k = 0; k < pairs.size(); ++k) {
        const bool has = (kept >> k & 1) != 0;
        term.units *= apart_[pairs[k]] ? (has ? -1 : 1) : (has ? 1 : 0);
        if (has) term.columns.push_back(pairs[k]);
      }
      if (term.units != 0) sum.terms.push_back(term);
    }
  }

  // What the members weigh, less what they share. It is tight at the planted point or near it.
  void AddCapacity(const std::vector<int32_t>& members) {
    ExactSum load = {{}, decimals_};
    for (size_t a = 0; a < members.size(); ++a) {
      AddTogether(Between(Chance(10) ? -30 : 10, 60), {members[a]}, load);
      for (size_t b = 0; b < a; ++b) AddTogether(Between(-9, 2), {members[a], members[b]}, load);
    }
    const int64_t capacity = load.Doubled(planted_) + (Chance(50) ? 0 : 2 * Between(-5, 90));
    model_.rows.push_back({std::move(load), std::nullopt, capacity});
  }

  ExactModel Pairs() {
    const int items = std::max(4, static_cast<int>(std::sqrt(2 * model_.binaries)));
    model_.binaries = items * (items - 1) / 2;
    std::vector<int32_t> columns(model_.binaries);
    std::iota(columns.begin(), columns.end(), 0);
    std::ranges::shuffle(columns, random_);
    const auto pair = [&](int i, int j) {
      return columns[std::max(i, j) * (std::max(i, j) - 1) / 2 + std::min(i, j)];
    };
    planted_.resize(model_.binaries);
    apart_.resize(model_.binaries);
    model_.objective = {{}, decimals_};
    for (int i = 0, clusters = Between(2, 4); i < items; ++i) {
      for (int j = 0; j < i; ++j) {
        apart_[pair(i, j)] = Chance(30);
        planted_[pair(i, j)] = (i % clusters == j % clusters) != apart_[pair(i, j)] ? 2 : 0;
        model_.objective.terms.push_back({Units(), {pair(i, j)}});
      }
    }
    for (int i = 0; i < items; ++i) {
      std::vector<int32_t> others;
      for (int j = 0; j < items; ++j) {
        if (j != i) others.push_back(pair(i, j));
        for (int k = 0; k < j && j != i; ++k) {
          if (k == i) continue;
          ExactRow& row = model_.rows.emplace_back(ExactRow{{}, std::nullopt, 2});
          AddTogether(1, {pair(i, j)}, row.body);
          AddTogether(1, {pair(i, k)}, row.body);
          AddTogether(-1, {pair(j, k)}, row.body);
        }
      }
      if (i == 0 || Chance(80)) AddCapacity(others);
    }
    return model_;
  }

  ExactModel Bins() {
    const int bins = model_.binaries < 9 ? 2 : Between(3, model_.binaries < 16 ? 3 : 4);
    const int items = std::max(3, model_.binaries / bins);
    model_.binaries = items * bins;
    planted_.assign(model_.binaries, 0);
    apart_.resize(model_.binaries);
    model_.objective = {{}, decimals_};
    for (int i = 0; i < items; ++i) {
      planted_[i * bins + Between(0, bins - 1)] = 2;
      ExactRow& row = model_.rows.emplace_back(ExactRow{{}, 2, 2});
      if (Chance(25)) row.lower.reset();
      for (int bin = 0; bin < bins; ++bin) row.body.terms.push_back({1, {i * bins + bin}});
    }
    for (int bin = 0; bin < bins; ++bin) {
      std::vector<int32_t> members;
      for (int32_t j = bin; j < model_.binaries; j += bins) {
        members.push_back(j);
        for (const int32_t other : members) {
          if (Chance(70)) model_.objective.terms.push_back({Units(), {j, other}});
        }
      }
      if (Chance(85)) AddCapacity(members);
      if (Chance(50)) AddRow({{{1, {members[0]}}, {Chance(50) ? 1 : -1, {members.back()}}}, 0});
    }
    return model_;
  }

  ExactModel Path() {
    const int nodes = 2 + model_.binaries / 3;
    model_.objective = Sum(2, 4 * model_.binaries);
    model_.rows.resize(nodes);
    std::vector<int64_t> scales;
    for (int node = 0; node < nodes; ++node) {
      ExactRow& row = model_.rows[node];
      const int64_t scale = Chance(70) ? 1 : -3;
      row.lower = row.upper = node == 0 ? -2 * scale : node + 1 == nodes ? 2 * scale : 0;
      scales.push_back(scale);
    }
    for (int32_t arc = 0; arc < model_.binaries; ++arc) {
      const int tail = arc % (nodes - 1);
      // A few arcs lead back, and close cycles.
      const int head =
          Chance(5) ? Between(0, nodes - 1) : std::min(tail + Between(1, 2), nodes - 1);
      model_.rows[tail].body.terms.push_back({-scales[tail], {arc}});
      model_.rows[head].body.terms.push_back({scales[head], {arc}});
    }
    return model_;
  }

  ExactModel Square() {
    model_.objective = Sum(1, 2 * model_.binaries);
    std::vector<ExactTerm> sum = {{Between(-60, 60), {}}};
    for (int32_t j = 0; j < model_.binaries; ++j)
      sum.push_back({Between(1, 30) * (Chance(70) ? 1 : -1), {j}});
    const int64_t factor = Between(1, 40) * (model_.maximize != Chance(15) ? -1 : 1);
    for (const ExactTerm& a : sum) {
      for (const ExactTerm& b : sum) {
        ExactTerm& term =
            model_.objective.terms.emplace_back(ExactTerm{factor * a.units * b.units, a.columns});
        term.columns.insert(term.columns.end(), b.columns.begin(), b.columns.end());
      }
    }
    return model_;
  }

  void AddChoices() {
    for (int first = 0, size = 0; first < model_.binaries; first += size) {
      size = std::min(Between(1, 5), model_.binaries - first);
      const int64_t scale = Chance(70) ? 1 : Between(1, 99) * (Chance(50) ? 1 : -1);
      ExactRow& row = model_.rows.emplace_back(ExactRow{{{}, Between(0, 2)}, 2 * scale, 2 * scale});
      if (size == 1 || Chance(30)) (scale > 0 ? row.lower : row.upper).reset();
      const int chosen = first + Between(0, size - 1);
      for (int j = first; j < first + size; ++j) {
        planted_[j] = j == chosen ? 2 : 0;
        row.body.terms.push_back({scale, {j}});
      }
    }
  }

  ExactSum Design() {
    model_.dimension = Between(1, 4);
    model_.regularization = Chance(50) ? 1e-6 : 0.1;
    model_.weight = Chance(50) ? 1 : 0.3;
    for (int j = 0; j < model_.binaries; ++j) {
      const double scale = Chance(80) ? 0.01 : 0.3;
      for (int i = 0; i < model_.dimension; ++i) model_.design.push_back(scale * Between(-99, 99));
    }
    decimals_ = 2;
    spread_ = 0;
    return Sum(1, Chance(50) ? 0 : model_.binaries);
  }

  void AddOthers() {
    for (int count = Between(1, 2); count > 0; --count) {
      const bool integer = Chance(30);
      model_.others.push_back({integer, Chance(20)});
      planted_.push_back(integer ? 2 * Between(-1, 2) : Between(-2, 4));
    }
  }

  // Tight at the planted point, or now and then just beyond it.
  void AddRow(ExactSum body) {
    const int64_t tight = body.Doubled(planted_) + (Chance(8) ? Between(-2, 2) : 0);
    ExactRow row = {std::move(body), tight, tight};
    const int sense = Between(0, 9);
    if (sense < 4) row.lower.reset();
    if (sense >= 4 && sense < 7) row.upper.reset();
    if (sense == 7) row.upper = tight + std::abs(Units());
    model_.rows.push_back(std::move(row));
  }

  void AddPair() {
    AddRow({{{1, {Between(0, model_.binaries - 1)}},
             {Chance(60) ? 1 : -1, {Between(0, model_.binaries - 1)}}},
            0});
  }

  void AddKnapsack() {
    NewScales();
    const bool counting = Chance(50);
    ExactSum sum = {{}, decimals_};
    for (int j = 0; j < model_.binaries; ++j) {
      if (Chance(90)) sum.terms.push_back({counting ? 1 : std::abs(Units()), {j}});
    }
    AddRow(sum);
  }

  void AddAssignment(int side) {
    for (int j = 0; j < side * side; ++j) planted_[j] = j / side == j % side ? 2 : 0;
    for (int line = 0; line < 2 * side; ++line) {
      ExactRow& row = model_.rows.emplace_back(ExactRow{{}, 2, 2});
      for (int k = 0; k < side; ++k)
        row.body.terms.push_back({1, {line < side ? line * side + k : k * side + line - side}});
    }
  }

  std::mt19937_64& random_;
  ExactModel model_;
  std::vector<int> planted_;
  std::vector<bool> apart_;
  int decimals_ = 0;
  int spread_ = 0;
};

}  // namespace

double ExactSum::Real(int64_t units) const {
  return static_cast<double>(units) / static_cast<double>(PowerOfTen(decimals));
}

int64_t ExactSum::Doubled(std::span<const int> halves) const {
  int64_t sum = 0;
  for (const ExactTerm& term : terms) {
    int64_t factor = 2;
    for (const int32_t column : term.columns) factor = factor * halves[column] / 2;
    sum += factor * term.units;
  }
  return sum;
}

long double ExactSum::At(std::span<const double> values) const {
  long double sum = 0;
  for (const ExactTerm& term : terms) {
    long double product = term.units;
    for (const int32_t column : term.columns) product *= values[column];
    sum += product;
  }
  return sum / PowerOfTen(decimals);
}

long double ExactSum::Size() const {
  long double size = 0;
  for (const ExactTerm& term : terms) size += std::abs(term.units);
  return size / PowerOfTen(decimals);
}

ExactModel RandomModel(Shape shape, int binaries, std::mt19937_64& random) {
  return Generator(binaries, random).Make(shape);
}

std::optional<long double> BestValue(const ExactModel& model, std::span<const int> fixed) {
  std::optional<long double> best;
  std::vector<int> halves(model.binaries + model.others.size());
  const auto visit = [&](const auto& self, int column) -> void {
    if (column < std::ssize(halves)) {
      const bool binary = column < model.binaries;
      const int step = binary || model.others[column - model.binaries].integer ? 2 : 1;
      for (halves[column] = binary ? 0 : -2; halves[column] <= (binary ? 2 : 4);
           halves[column] += step) {
        if (!binary || fixed[column] < 0 || 2 * fixed[column] == halves[column])
          self(self, column + 1);
      }
      return;
    }
    for (const ExactRow& row : model.rows) {
      const int64_t activity = row.body.Doubled(halves);
      if (activity < row.lower.value_or(activity) || activity > row.upper.value_or(activity))
        return;
    }
    long double value =
        model.objective.Doubled(halves) / (2.0L * PowerOfTen(model.objective.decimals));
    if (!model.design.empty()) {
      std::vector<double> x(halves.begin(), halves.end());
      for (double& each : x) each /= 2;
      value += model.weight * LogDeterminant(model, x);
    }
    if (!model.maximize) value = -value;
    best = std::max(best.value_or(value), value);
  };
  visit(visit, 0);
  return best;
}

std::optional<long double> ValueAt(const ExactModel& model, std::span<const double> values) {
  for (int j = 0; j < model.binaries + std::ssize(model.others); ++j) {
    const ExactModel::Other kind =
        j < model.binaries ? ExactModel::Other{true} : model.others[j - model.binaries];
    const bool within = j < model.binaries ? values[j] >= 0 && values[j] <= 1
                                           : values[j] >= -1 && (kind.open_above || values[j] <= 2);
    if (!within || (kind.integer && values[j] != std::round(values[j]))) return std::nullopt;
  }
  for (const ExactRow& row : model.rows) {
    const long double unit = 0.5L / PowerOfTen(row.body.decimals);
    const long double activity = row.body.At(values);
    const long double slack =
        model.others.empty() ? 1e-13L * row.body.Size() : 1e-9L * row.body.Size();
    if (row.lower.has_value() && activity < *row.lower * unit - slack) return std::nullopt;
    if (row.upper.has_value() && activity > *row.upper * unit + slack) return std::nullopt;
  }
  const long double value =
      model.objective.At(values) +
      (model.design.empty() ? 0 : model.weight * LogDeterminant(model, values));
  return model.maximize ? value : -value;
}

}  // namespace cornercut::testing
