#include "tests/core/search/search_models.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <sstream>
#include <utility>
#include <vector>

namespace cornercut::testing {
namespace {

int Below(int limit, std::mt19937_64& random) { return static_cast<int>(random() % limit); }

// Between `fewest` and `most` of the columns first, first + stride, ... are 1.
ExactRow CountingRow(int first, int stride, int count, int64_t fewest, int64_t most) {
  ExactRow row = {{}, 2 * fewest, 2 * most};
  for (int k = 0; k < count; ++k) row.body.terms.push_back({1, {first + k * stride}});
  return row;
}

// The objectives must have the same sense and decimals.
void AppendPart(ExactModel part, ExactModel& model) {
  const auto shift = [&](ExactSum& sum) {
    for (ExactTerm& term : sum.terms) {
      for (int32_t& column : term.columns) column += model.binaries;
    }
  };
  shift(part.objective);
  std::vector<ExactTerm>& terms = model.objective.terms;
  terms.insert(terms.end(), part.objective.terms.begin(), part.objective.terms.end());
  for (ExactRow& row : part.rows) shift(model.rows.emplace_back(std::move(row)).body);
  model.binaries += part.binaries;
}

// Adds weight * k * (k - 1), where k is the sum of the signed columns less its planted value.
void AddClique(const std::vector<int32_t>& columns, const std::vector<int>& planted, int64_t weight,
               std::mt19937_64& random, ExactSum& sum) {
  std::vector<ExactTerm> k = {{Below(2, random), {}}};
  for (size_t place = 0; place < columns.size(); ++place) {
    const int sign = (planted[columns[place]] != 0) == (place % 2 == 0) ? 1 : -1;
    k.push_back({sign, {columns[place]}});
    k[0].units -= sign * planted[columns[place]];
  }
  for (const ExactTerm& a : k) {
    sum.terms.push_back({-weight * a.units, a.columns});
    for (const ExactTerm& b : k) {
      ExactTerm& product = sum.terms.emplace_back(ExactTerm{weight * a.units * b.units, a.columns});
      product.columns.insert(product.columns.end(), b.columns.begin(), b.columns.end());
    }
  }
}

// Cliques of two to five columns that are no further than `reach` apart.
ExactModel Cliques(int binaries, int reach, int count, const std::vector<int>& planted,
                   std::mt19937_64& random) {
  ExactModel model;
  model.binaries = binaries;
  model.maximize = false;
  std::vector<int32_t> window(reach);
  for (; count > 0; --count) {
    std::iota(window.begin(), window.end(), Below(binaries - reach + 1, random));
    std::ranges::shuffle(window, random);
    AddClique({window.begin(), window.begin() + 2 + Below(4, random)}, planted,
              1 + Below(9, random), random, model.objective);
  }
  return model;
}

ExactModel PlantedAssignment(int side, std::mt19937_64& random) {
  ExactModel model;
  model.binaries = side * side;
  model.maximize = false;
  std::vector<int> places(side);
  std::iota(places.begin(), places.end(), 0);
  std::ranges::shuffle(places, random);
  for (int32_t a = 0; a < model.binaries; ++a) {
    for (int32_t b = 0; b < a; ++b) {
      const bool planted = places[a / side] == a % side && places[b / side] == b % side;
      if (!planted && Below(5, random) == 0)
        model.objective.terms.push_back({Below(20, random), {a, b}});
    }
  }
  for (int line = 0; line < side; ++line) {
    model.rows.push_back(CountingRow(line * side, 1, side, 1, 1));
    model.rows.push_back(CountingRow(line, side, side, 1, 1));
    // This adds 0 at every assignment, and takes the plain bound far below the optimum.
    for (int k = 0; k < side; ++k) {
      model.objective.terms.push_back({7 * k, {line * side + k}});
      model.objective.terms.push_back({-7 * line, {line * side + k}});
    }
  }
  return model;
}

void WriteSum(const ExactSum& sum, std::ostream& out) {
  out << sum.decimals << ' ' << sum.terms.size();
  for (const ExactTerm& term : sum.terms) {
    out << "  " << term.units << ' ' << term.columns.size();
    for (const int32_t column : term.columns) out << ' ' << column;
  }
  out << '\n';
}

template <typename T>
T Next(std::istream& in) {
  T value = {};
  in >> value;
  return value;
}

ExactSum ReadSum(std::istream& in) {
  ExactSum sum = {{}, Next<int>(in)};
  sum.terms.resize(Next<size_t>(in));
  for (ExactTerm& term : sum.terms) {
    in >> term.units;
    term.columns.resize(Next<size_t>(in));
    for (int32_t& column : term.columns) in >> column;
  }
  return sum;
}

}  // namespace

ExactModel MediumModel(std::mt19937_64& random) {
  const int binaries = 20 + Below(31, random);
  const Shape shape =
      std::array{Shape::kQuadratic, Shape::kPolynomial, Shape::kKnapsack}[Below(3, random)];
  switch (Below(17, random)) {
    case 11:
      return RandomModel(Shape::kPairs, binaries, random);
    case 12:
      return RandomModel(Shape::kBins, 20 + binaries % 16, random);
    case 13:
      return RandomModel(Shape::kPath, binaries, random);
    case 14:
    case 15:
    case 16:
      return RandomModel(Shape::kSquare, 20, random);
    case 4:
    case 5:
      return RandomModel(Shape::kSparse, binaries, random);
    case 6:
      return RandomModel(Shape::kLayout, std::max(binaries, 25), random);
    case 7:
      return RandomModel(Shape::kChoices, 20 + binaries % 16, random);
    case 0:
      return RandomModel(Shape::kMaxCut, 20 + binaries % 4, random);
    case 1:
      return RandomModel(Shape::kAssignment, std::max(binaries, 25), random);
    case 2:
      return RandomModel(shape, 20 + binaries % 12, random);
    case 3: {
      ExactModel model = RandomModel(shape, 14 + binaries % 5, random);
      AppendPart(RandomModel(Shape::kQuadratic, 14, random), model);
      AppendPart(RandomModel(Shape::kKnapsack, 5, random), model);
      return model;
    }
    default:
      break;
  }
  ExactModel model = RandomModel(shape, binaries, random);
  model.rows.resize(std::min<size_t>(model.rows.size(), Below(2, random)));
  // The rows that stay are tight at a point that these know nothing of.
  for (ExactRow& row : model.rows) (row.upper.has_value() ? row.lower : row.upper).reset();
  const int size = 4 + Below(3, random);
  if (Below(3, random) == 0) {
    model.rows.push_back(CountingRow(0, 1, binaries, size - Below(2, random), size));
  } else {
    for (int first = 0; first + size <= binaries; first += size)
      model.rows.push_back(CountingRow(first, 1, size, Below(2, random), 1));
  }
  for (int conflicts = Below(12, random); conflicts > 0; --conflicts)
    model.rows.push_back(CountingRow(Below(10, random), 1 + Below(10, random), 2, 0, 1));
  return model;
}

ExactModel PlantedModel(Planting planting, int64_t optimum, std::mt19937_64& random) {
  const int binaries = planting == Planting::kStrip ? 250 : 110 + Below(30, random);
  std::vector<int> planted(binaries);
  for (int& value : planted) value = Below(2, random);
  ExactModel model;
  if (planting == Planting::kAssignment) {
    model = PlantedAssignment(11 + Below(3, random), random);
  } else if (planting == Planting::kSeveralParts) {
    model = Cliques(60, 60, 200, planted, random);
    for (int part = 0; part < 8; ++part)
      AppendPart(Cliques(6 + 3 * part, 6, 30, planted, random), model);
  } else {
    model = Cliques(binaries, planting == Planting::kStrip ? 19 : binaries, 5 * binaries, planted,
                    random);
  }
  for (int32_t j = 1; planting == Planting::kStrip && j < binaries; ++j)
    AddClique({j - 1, j}, planted, 1, random, model.objective);
  if (planting == Planting::kKnapsack) {
    ExactRow& row = model.rows.emplace_back();
    int64_t capacity = 0;
    for (int32_t j = 0; j < binaries; ++j)
      capacity +=
          2 * planted[j] * row.body.terms.emplace_back(ExactTerm{1 + Below(50, random), {j}}).units;
    row.upper = capacity;
  }
  model.objective.terms.push_back({optimum, {}});
  return model;
}

ExactModel DenseGraph(int vertices, uint64_t seed) {
  std::mt19937_64 random(seed);
  ExactModel model;
  model.binaries = vertices;
  for (int32_t u = 0; u < vertices; ++u) {
    for (int32_t v = 0; v < u; ++v) {
      if (random() % 2 == 0) continue;
      model.objective.terms.insert(model.objective.terms.end(), {{1, {u}}, {1, {v}}, {-2, {u, v}}});
    }
  }
  return model;
}

std::string ToText(const ExactModel& model) {
  std::ostringstream out;
  out.precision(17);
  out << model.binaries << ' ' << model.maximize << ' ' << model.others.size();
  for (const auto [integer, open_above] : model.others) out << "  " << integer << ' ' << open_above;
  out << '\n' << model.dimension << ' ' << model.regularization << ' ' << model.weight;
  for (const double value : model.design) out << ' ' << value;
  out << '\n';
  WriteSum(model.objective, out);
  for (const ExactRow& row : model.rows) {
    for (const std::optional<int64_t>& side : {row.lower, row.upper})
      out << side.has_value() << ' ' << side.value_or(0) << "  ";
    WriteSum(row.body, out);
  }
  return out.str();
}

ExactModel FromText(const std::string& text) {
  std::istringstream in(text);
  ExactModel model;
  in >> model.binaries >> model.maximize;
  model.others.resize(Next<size_t>(in));
  for (ExactModel::Other& other : model.others) in >> other.integer >> other.open_above;
  in >> model.dimension >> model.regularization >> model.weight;
  model.design.resize(model.binaries * model.dimension);
  for (double& value : model.design) in >> value;
  model.objective = ReadSum(in);
  while (!(in >> std::ws).eof()) {
    ExactRow& row = model.rows.emplace_back();
    for (std::optional<int64_t>* side : {&row.lower, &row.upper}) {
      const bool present = Next<bool>(in);
      *side = Next<int64_t>(in);
      if (!present) side->reset();
    }
    row.body = ReadSum(in);
  }
  return model;
}

}  // namespace cornercut::testing
