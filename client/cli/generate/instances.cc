#include "client/cli/generate/instances.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/generate/random.h"
#include "client/formats/limits.h"
#include "client/formats/term_sum.h"

namespace cornercut::cli {
namespace {

using formats::Term, formats::TermSum;

absl::Status AtMost(const char* what, int64_t count, int64_t limit) {
  if (count <= limit) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(what, " is ", count, ", but must be at most ", limit));
}

absl::StatusOr<std::string> GenerateMatrix(const GraphFlags& flags, bool diagonal) {
  const int64_t extra = diagonal ? flags.vertices : 0;
  absl::Status status = CheckGraphFlags(flags, formats::kMaxTermEntries / 2 - extra);
  if (!status.ok()) return status;
  Random random(flags.seed);
  std::vector<VertexPair> edges = RandomEdges(flags.vertices, flags.density, random);
  for (int32_t i = 0; i < extra; ++i) edges.push_back({i, i});
  std::inplace_merge(edges.begin(), edges.end() - extra, edges.end());
  std::string text = absl::StrCat(flags.vertices, " ", edges.size(), "\n");
  for (const VertexPair& edge : edges) {
    absl::StrAppend(&text, edge.tail + 1, " ", edge.head + 1, " ",
                    random.Nonzero(flags.min_weight, flags.max_weight), "\n");
  }
  return text;
}

// Adds weight * product of (2x - 1) over an even number of places, less its constant.
void AddSpinProduct(double weight, const std::vector<int32_t>& places, std::vector<Term>& terms) {
  for (unsigned subset = 1; subset < 1U << places.size(); ++subset) {
    Term& term = terms.emplace_back(Term{weight, {}});
    for (size_t i = 0; i < places.size(); ++i) {
      if ((subset >> i & 1) == 0) continue;
      term.coefficient *= -2;
      term.variables.push_back(places[i]);
    }
  }
}

TermSum AutocorrelationEnergy(int32_t length, int32_t range) {
  std::vector<Term> terms;
  // Each square's cross terms s_j s_(j+d) s_k s_(k+d), once for all windows that hold them.
  for (int32_t j = 0; j < length; ++j) {
    const int32_t end = std::min(length, j + range);
    for (int32_t k = j + 1; k < end; ++k) {
      for (int32_t d = 1; k + d < end; ++d) {
        const int32_t windows = std::min(j, length - range) - std::max(0, k + d - range + 1) + 1;
        AddSpinProduct(2.0 * windows,
                       k == j + d ? std::vector{j, k + d} : std::vector{j, j + d, k, k + d}, terms);
      }
    }
  }
  return MergeTerms(std::move(terms));
}

absl::StatusOr<std::string> DesignHeader(int64_t vectors, int64_t dimension, int64_t budget) {
  absl::Status status = AtMost("the number of vectors", vectors, formats::kMaxVariables);
  status.Update(AtMost("vectors times dimension", vectors * dimension, formats::kMaxTermEntries));
  status.Update(AtMost("--budget", budget, vectors));
  if (!status.ok()) return status;
  return absl::StrCat(vectors, " ", dimension, " ", budget, " 1e-06\n");
}

}  // namespace

absl::Status CheckGraphFlags(const GraphFlags& flags, int64_t max_edges) {
  if (flags.min_weight > flags.max_weight) {
    return absl::InvalidArgumentError(absl::StrCat("--min-weight is ", flags.min_weight,
                                                   ", above --max-weight ", flags.max_weight));
  }
  return AtMost("the number of pairs at this --density", CountEdges(flags.vertices, flags.density),
                max_edges);
}

absl::StatusOr<std::string> GenerateGraph(const GraphFlags& flags) {
  return GenerateMatrix(flags, false);
}

absl::StatusOr<std::string> GenerateQubo(const GraphFlags& flags) {
  return GenerateMatrix(flags, true);
}

absl::StatusOr<std::string> GenerateAutocorrelation(const AutocorrelationFlags& flags) {
  absl::Status status = AtMost("--range", flags.range, flags.length);
  status.Update(AtMost("--length times the square of --range",
                       int64_t{flags.length} * flags.range * flags.range, formats::kMaxTerms / 2));
  if (!status.ok()) return status;
  std::string text = absl::StrCat("\\ Low-autocorrelation binary sequence of length ", flags.length,
                                  " and range ", flags.range, "\nMinimize\n energy:");
  int written = 0;
  for (const Term& term : AutocorrelationEnergy(flags.length, flags.range)) {
    absl::StrAppendFormat(&text, "%s %+.0f", written++ % 4 == 0 ? "\n " : "", term.coefficient);
    for (const int32_t variable : term.variables) absl::StrAppend(&text, " x", variable + 1);
  }
  text += "\nBinary";
  for (int32_t i = 0; i < flags.length; ++i)
    absl::StrAppend(&text, i % 16 == 0 ? "\n x" : " x", i + 1);
  return text + "\nEnd\n";
}

absl::StatusOr<std::string> GenerateBlockDesign(const BlockDesignFlags& flags) {
  const int32_t count = flags.treatments;
  absl::StatusOr<std::string> text =
      DesignHeader(CountEdges(count, 1), count - 1, flags.budget.value_or(count));
  if (!text.ok()) return text;
  for (int32_t first = 0; first < count; ++first) {
    for (int32_t second = first + 1; second < count; ++second) {
      // The last treatment is the reference, and has no coordinate.
      for (int32_t i = 0; i < count - 1; ++i) {
        absl::StrAppend(&*text, (i == first) - (i == second), i < count - 2 ? " " : "\n");
      }
    }
  }
  return text;
}

absl::StatusOr<std::string> GenerateGaussianDesign(const GaussianDesignFlags& flags) {
  absl::StatusOr<std::string> text =
      DesignHeader(flags.vectors, flags.dimension,
                   flags.budget.value_or(std::min(flags.dimension, flags.vectors)));
  if (!text.ok()) return text;
  Random random(flags.seed);
  for (int32_t vector = 0; vector < flags.vectors; ++vector) {
    for (int32_t i = 0; i < flags.dimension; ++i) {
      absl::StrAppendFormat(&*text, "%.6f%c", random.Normal(),
                            i + 1 < flags.dimension ? ' ' : '\n');
    }
  }
  return text;
}

}  // namespace cornercut::cli
