// Times RegisterModel, with its report of the structure, on models of growing size.

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <memory>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "cornercut/embedded.h"
#include "tests/benchmarks/kernels/peak_memory.h"

namespace cornercut {
namespace {

class ModelBuilder {
 public:
  ModelBuilder() {
    model_->set_maximize(true);
    model_->mutable_objective()->add_term_starts(0);
    model_->mutable_rows()->add_starts(0);
  }

  int AddColumn(double cost, bool integer) {
    const int column = model_->lower_bounds_size();
    model_->add_lower_bounds(0);
    model_->add_upper_bounds(1);
    if (integer) model_->add_integer_columns(column);
    v1::Multilinear& objective = *model_->mutable_objective();
    objective.add_coefficients(cost);
    objective.add_variables(column);
    objective.add_term_starts(column + 1);
    return column;
  }

  void AddAtMost(const std::vector<std::pair<int, double>>& entries, double limit) {
    v1::LinearRows& rows = *model_->mutable_rows();
    for (const auto& [column, value] : entries) {
      rows.add_columns(column);
      rows.add_values(value);
    }
    rows.add_starts(rows.columns_size());
    rows.add_lower(-1e30);
    rows.add_upper(limit);
  }

  std::shared_ptr<const v1::Model> model() const { return model_; }

 private:
  std::shared_ptr<v1::Model> model_ = std::make_shared<v1::Model>();
};

// Over a random graph with ten edges for each vertex.
std::shared_ptr<const v1::Model> MakeModel(const std::string& kind, int edges) {
  std::mt19937 random(1);
  ModelBuilder builder;
  const int vertices = edges / 10;
  for (int v = 0; v < vertices; ++v) builder.AddColumn(1, true);
  for (int e = 0; e < edges; ++e) {
    const int a = e % vertices;
    const int b = (a + 1 + static_cast<int>(random() % (vertices - 1))) % vertices;
    if (kind == "packing") {
      builder.AddAtMost({{a, 1}, {b, 1}}, 1);
      continue;
    }
    const double weight = static_cast<double>(random() % 200) - 99.5;
    const int y = builder.AddColumn(weight, kind != "two-sided");
    if (kind == "xor") {
      builder.AddAtMost({{y, 1}, {a, -1}, {b, -1}}, 0);
      builder.AddAtMost({{y, 1}, {a, 1}, {b, 1}}, 2);
      builder.AddAtMost({{y, -1}, {a, 1}, {b, -1}}, 0);
      builder.AddAtMost({{y, -1}, {a, -1}, {b, 1}}, 0);
      continue;
    }
    if (kind == "two-sided" || weight > 0) {
      builder.AddAtMost({{y, 1}, {a, -1}}, 0);
      builder.AddAtMost({{y, 1}, {b, -1}}, 0);
    }
    if (kind == "two-sided" || weight < 0) builder.AddAtMost({{y, -1}, {a, 1}, {b, 1}}, 1);
  }
  return builder.model();
}

void Measure(const std::string& kind, int edges) {
  const std::shared_ptr<const v1::Model> model = MakeModel(kind, edges);
  v1::Structure structure;
  absl::Status status;
  const auto find = [&] { status = Embedded()->RegisterModel(model, 0, &structure).status(); };
  double seconds = 1e9;
  for (int run = 0; run < 2; ++run) {
    const std::clock_t start = std::clock();
    find();
    seconds = std::min(seconds, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  if (!status.ok()) {
    absl::PrintF("| %s | %d | %s | | |\n", kind, edges, status.message());
    return;
  }
  const double mebibytes = core::PeakBytes(find) / (1 << 20);
  absl::PrintF("| %s | %d | %d | %.3f | %.1f |\n", kind, edges,
               structure.products().columns_size() + structure.gates().columns_size(), seconds,
               mebibytes);
}

}  // namespace
}  // namespace cornercut

int main() {
  std::puts("| Rows | Edges | Found | CPU seconds | Peak MiB |\n|---|--:|--:|--:|--:|");
  for (const char* kind : {"two-sided", "one-sided", "xor", "packing"}) {
    for (const int edges : {10'000, 100'000, 30'000, 300'000}) cornercut::Measure(kind, edges);
  }
}
