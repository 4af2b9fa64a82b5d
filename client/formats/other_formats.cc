#include "client/formats/other_formats.h"

#include <algorithm>
#include <array>

#include "absl/strings/match.h"
#include "client/formats/lines.h"

namespace cornercut::formats {
namespace {

struct OtherFormat {
  const char* name;
  const char* advice;
  std::array<absl::string_view, 3> extensions;
  // How one of its first lines starts. With a line end, it is all of the line.
  std::array<absl::string_view, 3> marks = {};
};

constexpr char kWriteEdges[] = "save the graph as an edge list, as NetworkX's write_edgelist does";
constexpr char kWriteModel[] = "have a solver or a modelling tool write it as LP or MPS";
constexpr char kWriteClauses[] =
    "write it as OPB, with a constraint for each hard clause, and in the objective the weight of "
    "each soft clause times the product of its negated literals";
constexpr char kMaxSat[] = "SAT or MaxSAT clauses in CNF or WCNF";

constexpr OtherFormat kOtherFormats[] = {
    {"a Markov or Bayesian network in UAI's format",
     "for binary variables, write the sum of the logarithms of its tables as a polynomial in PIP",
     {".uai"},
     {"MARKOV\n", "BAYES\n"}},
    {kMaxSat, kWriteClauses, {".wcnf", ".cnf"}, {"p wcnf ", "p cnf "}},
    {"a weighted constraint problem", "write it as a polynomial in PIP", {".wcsp", ".cfn"}},
    {"a TSPLIB instance",
     "write its distances as an edge list or a matrix",
     {".tsp", ".atsp"},
     {"EDGE_WEIGHT_TYPE", "NODE_COORD_SECTION"}},
    {"a graph in GML or DOT", kWriteEdges, {".gml", ".dot", ".gv"}, {"graph [\n", "graph {\n"}},
    {"a graph in GraphML or GEXF", kWriteEdges, {".graphml", ".gexf"}, {"<graphml ", "<gexf "}},
    {"a graph's adjacency lists", kWriteEdges, {".adjlist", ".metis"}, {"# GMT "}},
    {"a model in AMPL's NL or in OSiL", kWriteModel, {".nl", ".osil"}, {"g3 1 1 0\t", "<osil "}},
    {"a model in GAMS, FlatZinc or SCIP's CIP", kWriteModel, {".gms", ".fzn", ".cip"}},
};

// WCNF no longer has a header, but its hard clauses are like "h 1 -2 0".
bool IsHardClause(absl::string_view line) {
  return absl::StartsWith(line, "h ") && absl::EndsWith(line, " 0\n") &&
         line.find_first_not_of("-0123456789 \n", 1) == line.npos;
}

}  // namespace

void RefuseOtherFormats(Source& source, absl::string_view extension) {
  const auto refuse = [&](const char* name, const char* advice) {
    source.FailAnywhere("this looks like ", name, ", which is not supported; ", advice,
                        ". If it is something else, pass --format");
  };
  for (const OtherFormat& format : kOtherFormats) {
    if (!extension.empty() && std::ranges::count(format.extensions, extension) > 0) {
      refuse(format.name, format.advice);
    }
  }
  constexpr int kMostLines = 100;
  Lines lines(source.text());
  for (int count = 0; count < kMostLines && lines.Next(); ++count) {
    const std::string line = absl::StrCat(lines.text().substr(0, 1000), "\n");
    if (IsHardClause(line)) refuse(kMaxSat, kWriteClauses);
    for (const OtherFormat& format : kOtherFormats) {
      for (const absl::string_view mark : format.marks) {
        if (!mark.empty() && absl::StartsWith(line, mark)) refuse(format.name, format.advice);
      }
    }
  }
}

}  // namespace cornercut::formats
