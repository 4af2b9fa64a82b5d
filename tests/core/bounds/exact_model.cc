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
