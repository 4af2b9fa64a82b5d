#include "client/formats/read_problem.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "client/formats/choices.h"
#include "client/formats/detect_format.h"
#include "client/formats/formats.h"
#include "client/formats/input.h"
#include "client/formats/objective_comments.h"
#include "client/formats/other_formats.h"

namespace cornercut::formats {
namespace {

struct Format {
  const char* name;
  Problem (*parse)(Source&);
  // Only those that no other format's files have.
  std::array<absl::string_view, 2> extensions = {};
};

constexpr Format kFormats[] = {
    {"graph", ParseGraph, {".mc"}},
    {"qubo", ParseQubo, {".sparse", ".qs"}},
    {"pip", ParsePip, {".pip"}},
    {"opb", ParseOpb, {".opb"}},
    {"design", ParseDesign, {".design"}},
    {"lp", ParseLp, {".lp"}},
    {"mps", ParseMps, {".mps", ".qps"}},
    {"qplib", ParseQplib, {".qplib"}},
    {"qbsolv", ParseQbsolv},
    {"coo", ParseCoo, {".coo"}},
    {"coo-binary", ParseBinaryCoo},
    {"coo-spin", ParseSpinCoo},
    {"dimacs", ParseDimacs},
    {"mtx", ParseMatrixMarket},
    {"edges", ParseEdges},
    {"model", ParseModelJson, {".json"}},
    {"matrix", ParseMatrix},
    {"adjacency", ParseAdjacency},
    {"bq", ParseBq, {".bq"}},
    {"sg", ParseSpinGlass, {".sg", ".gsg"}},
    {"bqp", ParseBqp},
    {"qaplib", ParseQaplib, {".qap"}},
    {"dimod", ParseDimod},
    {"d-optimal", ParseCandidates},
    {"facility-location", ParseFacilityLocation},
    {"coverage", ParseCoverage},
    {"weighted-coverage", ParseWeightedCoverage},
    {"entropy", ParseEntropy},
};

// Editors and browsers add ".txt" to a name, and gzip adds ".gz".
std::string ExtensionOf(const std::string& name) {
  const std::string lower = absl::AsciiStrToLower(name);
  const absl::string_view stem = absl::StripSuffix(absl::StripSuffix(lower, ".gz"), ".txt");
  return std::string{stem.substr(std::min(stem.rfind('.'), stem.size()))};
}

// Empty if the extension does not settle it.
std::string FormatByExtension(absl::string_view extension, absl::string_view text) {
  // JSON may also hold dimod's model, or a matrix as a list of lists.
  if (extension == ".json" && absl::StartsWith(absl::StripLeadingAsciiWhitespace(text), "["))
    return "";
  if (extension == ".json" && JsonFormat(text) == "dimod") return "dimod";
  for (const Format& format : kFormats) {
    if (!extension.empty() && std::ranges::count(format.extensions, extension) > 0)
      return format.name;
  }
  return "";
}

// A QUBO with no diagonal looks like a graph, but the file's name or title may say what it is.
void DoubtCut(Source& source, const std::string& name, absl::string_view format) {
  if (format != "graph" && format != "edges" && format != "mtx" && format != "adjacency") return;
  const char* advice =
      format == "graph"   ? "--format=qubo if entries off the diagonal count twice, --format=bq if "
                            "they count once, --format=sg for spins"
      : format == "edges" ? "--format=coo-binary or --format=coo-spin"
                          : "--format=matrix";
  const std::string extension = ExtensionOf(name);
  const std::string words =
      absl::StrCat(name.substr(name.rfind('/') + 1), source.text().substr(0, 500));
  if (extension == ".qubo" || extension == ".ising") {
    source.FailAnywhere("the name says ", extension, ", but the content could be a graph; pass ",
                        advice, ", or --format=", format, " for a cut");
  } else if (absl::StrContains(absl::AsciiStrToLower(words), "qubo")) {
    source.Warn(1, "this is read as a graph to cut; for a QUBO pass ", advice);
  }
}

void ApplySense(Source& source, std::optional<Sense> sense, Problem& problem) {
  if (!sense || problem.maximize == (sense == Sense::kMaximize)) return;
  if (problem.states_sense) {
    source.FailAnywhere("the file asks for a ", problem.maximize ? "maximum" : "minimum",
                        ", but --sense for the opposite; --sense is for files that state none");
  }
  problem.maximize = !problem.maximize;
}

absl::StatusOr<Problem> ParseBytes(std::string bytes, const std::string& name,
                                   const ReadOptions& options) {
  const absl::StatusOr<std::string> text = DecodeText(std::move(bytes), name);
  if (!text.ok()) return text.status();
  Source source(*text, name, options);
  const std::string extension = ExtensionOf(name);
  std::string format =
      options.format.empty() ? FormatByExtension(extension, *text) : options.format;
  const bool guessed = format.empty();
  if (guessed && options.budget.has_value() && extension == ".csv") {
    source.FailAnywhere("a table does not say what it holds; pass --format=facility-location, ",
                        "--format=coverage, --format=entropy or --format=d-optimal");
  } else if (guessed) {
    RefuseOtherFormats(source, extension);
    if (source.ok()) format = FormatByContent(source);
    DoubtCut(source, name, format);
  }
  if (!source.ok()) return source.status();
  for (const Format& candidate : kFormats) {
    if (format != candidate.name) continue;
    Problem problem = candidate.parse(source);
    if (guessed) source.AddHint(absl::StrCat("taken for --format=", format, " by its content"));
    if (source.ok()) ApplyObjectiveComments(source, format, problem);
    ApplySense(source, options.sense, problem);
    ApplyChoices(source, problem);
    if (options.instance > 1 && format != "bqp")
      source.FailAnywhere("the file holds one problem, so omit --instance");
    if (!source.ok()) return source.status();
    problem.format = format;
    problem.warnings = source.warnings();
    return problem;
  }
  return absl::InvalidArgumentError(absl::StrCat("the format ", Quote(format), " is not one of ",
                                                 absl::StrJoin(FormatNames(), ", ")));
}

}  // namespace

std::vector<std::string> FormatNames() {
  std::vector<std::string> names;
  for (const Format& format : kFormats) names.emplace_back(format.name);
  return names;
}

absl::StatusOr<Problem> ReadProblem(const std::string& path, const ReadOptions& options) {
  absl::StatusOr<std::string> bytes = ReadBytes(path);
  if (!bytes.ok()) return bytes.status();
  return ParseBytes(*std::move(bytes), InputName(path), options);
}

absl::StatusOr<Problem> ParseProblem(std::string_view bytes, const std::string& name,
                                     const ReadOptions& options) {
  return ParseBytes(std::string(bytes), name, options);
}

}  // namespace cornercut::formats
