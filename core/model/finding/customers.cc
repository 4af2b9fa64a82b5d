#include "core/model/finding/customers.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/model/written_rows.h"

namespace cornercut::core {
namespace {

struct RowShape {
  enum class Kind : uint8_t { kOther, kGate, kAtMostOne, kExactlyOne, kAtLeastOne };

  bool is_gate() const { return kind == Kind::kGate; }
  bool is_choice() const { return kind > Kind::kGate; }

  Kind kind = Kind::kOther;
  // The sign of the entries of a gate's followers, or of a choice's members.
  int8_t sign = 1;
};

// A gate lets all its followers be 1 if any one site is, and none be more than 0 otherwise.
RowShape ShapeOf(const Model& model, std::span<const Domain> domains, size_t row) {
  const std::span<const double> values = RunOf(model.rows.values, model.rows.starts, row);
  const std::span<const int32_t> columns = RunOf(model.rows.columns, model.rows.starts, row);
  Interval sides = SidesOf(model, row);
  const auto first = std::ranges::find_if(values, [](double value) { return value != 0; });
  if (first == values.end()) return {};
  if (std::ranges::all_of(values, [&](double value) { return value == 0 || value == *first; })) {
    const int8_t sign = *first > 0 ? 1 : -1;
    if (sign < 0) sides = {-sides.upper, -sides.lower};
    const double unit = std::abs(*first);
    if (sides.upper == unit && sides.lower <= 0) return {RowShape::Kind::kAtMostOne, sign};
    if (sides.upper == unit && sides.lower == unit) return {RowShape::Kind::kExactlyOne, sign};
    if (sides.lower == unit && std::isinf(sides.upper)) return {RowShape::Kind::kAtLeastOne, sign};
    return {};
  }
  const int8_t sign = sides.upper == 0 ? 1 : -1;
  if (sign < 0) sides = {-sides.upper, -sides.lower};
  if (sides.upper != 0 || std::isfinite(sides.lower)) return {};
  double load = 0;
  double capacity = HUGE_VAL;
  for (size_t k = 0; k < values.size(); ++k) {
    const double value = sign * values[k];
    if (value < 0 ? !domains[columns[k]].binary()
                  : value > 0 && value <= 2 * model.feasibility_tolerance) {
      return {};
    }
    if (value > 0) load += value;
    if (value < 0) capacity = std::min(capacity, -value);
  }
  if (load == 0 || std::isinf(capacity) || load > capacity) return {};
  return {RowShape::Kind::kGate, sign};
}

class CustomerFinder {
 public:
  CustomerFinder(const Model& model, std::span<const Domain> domains, std::vector<RowShape> shapes)
      : model_(model), domains_(domains), shapes_(std::move(shapes)), columns_(domains.size()) {
    ForEachTerm(model.objective, [&](double coefficient, std::span<const int32_t> columns) {
      if (columns.empty()) return;
      Column& column = columns_[columns[0]];
      // A sum would be rounded.
      column.follows &= column.gain == 0;
      column.gain += model.sense() * coefficient;
    });
  }

  std::optional<FoundCustomers> Run() {
    ListRows();
    DropOpeners();
    DropUnevenChoices();
    FoundCustomers found;
    for (size_t j = 0; j < columns_.size(); ++j) {
      if (!columns_[j].follows && !domains_[j].binary() && !domains_[j].bounds.fixed()) return {};
      found.followers.push_back(columns_[j].follows);
    }
    if (!MarkReplacedRows(found)) return std::nullopt;
    // With choices alone it is a set cover or packing, which a solver's LP suits better.
    if (std::ranges::all_of(shapes_, &RowShape::is_choice)) return std::nullopt;
    for (int32_t row = 0; row < std::ssize(shapes_); ++row) {
      if (found.replaced_rows[row] && shapes_[row].is_choice()) AddChoice(row, found);
    }
    for (int32_t j = 0; j < std::ssize(columns_); ++j) {
      if (!columns_[j].follows || columns_[j].choice >= 0) continue;
      std::vector<Option> options = {{}};
      AddOptions(j, options);
      AddCustomer(std::move(options), found);
    }
    const auto has_sites = [](const std::vector<Option>& options) { return options.size() > 1; };
    if (std::ranges::none_of(found.options, has_sites)) return std::nullopt;
    return found;
  }

 private:
  using Option = FoundCustomers::Option;

  struct Column {
    double gain = 0;
    // Rows, or -1.
    int32_t gate = -1;
    int32_t choice = -1;
    int32_t last_row = -1;
    bool follows = true;
  };

  // Calls visit(column, whether it is a site of a gate) for each entry that is not 0.
  template <typename Visit>
  void ForEachEntry(int32_t row, Visit visit) const {
    ForEachTerm(model_, row, [&](double value, std::span<const int32_t> columns) {
      if (value != 0) visit(columns[0], shapes_[row].is_gate() && shapes_[row].sign * value < 0);
    });
  }

  void ListRows() {
    for (int32_t row = 0; row < std::ssize(shapes_); ++row) {
      ForEachEntry(row, [&](int32_t j, bool /*site*/) {
        if (std::exchange(columns_[j].last_row, row) == row) shapes_[row] = {};
      });
      ForEachEntry(row, [&](int32_t j, bool site) {
        if (site) return;
        Column& column = columns_[j];
        int32_t& own = shapes_[row].is_gate() ? column.gate : column.choice;
        column.follows &=
            shapes_[row].kind != RowShape::Kind::kOther && std::exchange(own, row) < 0;
      });
    }
    for (size_t j = 0; j < columns_.size(); ++j) {
      Column& column = columns_[j];
      const auto [lower, upper] = domains_[j].bounds;
      const bool capped = column.choice >= 0 ? upper >= 1 : upper == 1;
      column.follows &=
          std::max(column.gate, column.choice) >= 0 && lower == 0 && (capped || upper == 0);
    }
  }

  // A follower may be a site only as z is in a <= z, beside z <= a + b: to make it their OR.
  void DropOpeners() {
    absl::flat_hash_set<std::pair<int32_t, int32_t>> opened_by;
    std::vector<bool> listed(columns_.size());
    for (int32_t row = 0; row < std::ssize(shapes_); ++row) {
      ForEachEntry(row, [&](int32_t j, bool site) {
        Column& column = columns_[j];
        if (!site || !column.follows) return;
        column.follows = column.choice < 0 && column.gain > 0 && domains_[j].bounds.upper == 1;
        if (!column.follows) return;
        if (!listed[j]) {
          ForEachEntry(column.gate, [&](int32_t other, bool opens) {
            if (opens) opened_by.emplace(j, other);
          });
        }
        listed[j] = true;
        ForEachEntry(row, [&](int32_t other, bool opens) {
          column.follows &= other == j || (!opens && opened_by.contains({j, other}));
        });
      });
    }
  }

  // Under a cap of one, two sites in a choice would bar each other. With no cap, gains would add
  // up.
  void DropUnevenChoices() {
    for (int32_t row = 0; row < std::ssize(shapes_); ++row) {
      if (!shapes_[row].is_choice()) continue;
      int sites = 0;
      bool gains = false;
      ForEachEntry(row, [&](int32_t j, bool /*site*/) {
        sites += columns_[j].follows ? 0 : domains_[j].binary() ? 1 : 2;
        gains |= columns_[j].follows ? columns_[j].gain > 0 : !domains_[j].binary();
      });
      if (shapes_[row].kind == RowShape::Kind::kAtLeastOne ? gains : sites > 1)
        ForEachEntry(row, [&](int32_t j, bool /*site*/) { columns_[j].follows = false; });
    }
  }

  bool MarkReplacedRows(FoundCustomers& found) const {
    int64_t balance = 0;
    for (int32_t row = 0; row < std::ssize(shapes_); ++row) {
      // By whether they are sites, and whether they follow.
      int counts[2][2] = {};
      ForEachEntry(row, [&](int32_t j, bool site) { ++counts[site][columns_[j].follows]; });
      if (shapes_[row].is_gate() && counts[0][1] > 0 && counts[0][0] + counts[1][1] > 0)
        return false;
      found.replaced_rows.push_back(counts[0][1] + counts[1][1] > 0);
      const int32_t length = model_.rows.starts[row + 1] - model_.rows.starts[row];
      balance += found.replaced_rows.back() ? length : -length;
    }
    return balance >= 0;
  }

  void AddOptions(int32_t follower, std::vector<Option>& options) const {
    const Column& column = columns_[follower];
    if (domains_[follower].bounds.upper == 0) return;
    if (column.gate < 0) return options.push_back({follower, -1, column.gain});
    ForEachEntry(column.gate, [&](int32_t j, bool site) {
      if (site) options.push_back({follower, j, column.gain});
    });
  }

  void AddChoice(int32_t row, FoundCustomers& found) const {
    std::vector<Option> options;
    double best = 0;
    ForEachEntry(row, [&](int32_t j, bool /*site*/) {
      if (columns_[j].follows) best = std::max(best, columns_[j].gain);
    });
    ForEachEntry(row, [&](int32_t j, bool /*site*/) {
      if (!columns_[j].follows) options.push_back({-1, j, best});
    });
    if (shapes_[row].kind == RowShape::Kind::kAtMostOne) options.emplace_back();
    ForEachEntry(row, [&](int32_t j, bool /*site*/) {
      if (columns_[j].follows) AddOptions(j, options);
    });
    AddCustomer(std::move(options), found);
  }

  static void AddCustomer(std::vector<Option> options, FoundCustomers& found) {
    std::ranges::stable_sort(options, std::greater(), &Option::gain);
    const auto free = std::ranges::find(options, -1, &Option::site);
    if (free != options.end()) options.erase(free + 1, options.end());
    found.options.push_back(std::move(options));
  }

  const Model& model_;
  const std::span<const Domain> domains_;
  std::vector<RowShape> shapes_;
  std::vector<Column> columns_;
};

}  // namespace

void FoundCustomers::Follow(std::span<double> values) const {
  for (const std::vector<Option>& all : options) {
    const auto open = [&](const Option& option) {
      return option.site < 0 || values[option.site] != 0;
    };
    const auto taken = std::ranges::find_if(all, open);
    if (taken != all.end() && taken->follower >= 0) values[taken->follower] = 1;
  }
}

size_t FoundCustomers::ByteSize() const {
  size_t bytes = 0;
  for (const std::vector<Option>& all : options) bytes += 32 + all.capacity() * sizeof(Option);
  return bytes;
}

std::optional<FoundCustomers> FindCustomers(const Model& model, std::span<const Domain> domains) {
  // With so wide a tolerance, rows force nothing.
  if (!model.is_linear() || model.feasibility_tolerance >= 0.5) return std::nullopt;
  std::vector<RowShape> shapes(model.rows.lower.size());
  size_t entries = 0;
  for (size_t row = 0; row < shapes.size(); ++row) {
    shapes[row] = ShapeOf(model, domains, row);
    if (shapes[row].kind != RowShape::Kind::kOther)
      entries += model.rows.starts[row + 1] - model.rows.starts[row];
  }
  if (entries == 0 || 2 * entries < model.rows.values.size()) return std::nullopt;
  return CustomerFinder(model, domains, std::move(shapes)).Run();
}

}  // namespace cornercut::core
