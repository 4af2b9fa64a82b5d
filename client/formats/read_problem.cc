#include "client/formats/read_problem.h"

#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "client/formats/detect_format.h"
#include "client/formats/formats.h"
#include "client/formats/input.h"
#include "client/formats/objective_comments.h"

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
};

// Editors and browsers add ".txt" to a name, and gzip adds ".gz".
std::string FormatByExtension(const std::string& name) {
  const std::string lower = absl::AsciiStrToLower(name);
  const absl::string_view stem = absl::StripSuffix(absl::StripSuffix(lower, ".gz"), ".txt");
  for (const Format& format : kFormats) {
    for (const absl::string_view extension : format.extensions) {
      if (!extension.empty() && absl::EndsWith(stem, extension)) return format.name;
    }
  }
  return "";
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
  Source source(*text, name);
  std::string format = options.format.empty() ? FormatByExtension(name) : options.format;
  const bool guessed = format.empty();
  if (guessed) format = FormatByContent(source);
  if (!source.ok()) return source.status();
  for (const Format& candidate : kFormats) {
    if (format != candidate.name) continue;
    Problem problem = candidate.parse(source);
    if (guessed) source.AddHint(absl::StrCat("taken for --format=", format, " by its content"));
    if (source.ok()) ApplyObjectiveComments(source, format, problem);
    ApplySense(source, options.sense, problem);
    if (options.instance > 1) source.FailAnywhere("the file holds one problem, so omit --instance");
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
