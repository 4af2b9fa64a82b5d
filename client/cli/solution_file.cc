#include "client/cli/solution_file.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace cornercut::cli {
namespace {

std::string ShortestDigits(double value) {
  std::array<char, 32> text = {};
  return {text.data(), std::to_chars(text.begin(), text.end(), value + 0.0).ptr};
}

// HiGHS needs the first line, and allows no comment.
std::string MiplibSolution(const FileSolution& solution) {
  std::string text = absl::StrCat("=obj= ", ShortestDigits(solution.objective), "\n");
  for (size_t j = 0; j < solution.values.size(); ++j) {
    absl::StrAppend(&text, AsOneWord(solution.names[j]), " ", ShortestDigits(solution.values[j]),
                    "\n");
  }
  return text;
}

std::string CplexSolution(const FileSolution& solution) {
  std::string text = absl::StrCat(R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header solutionName="cornercut" objectiveValue=")",
                                  ShortestDigits(solution.objective), "\"/>\n <variables>\n");
  for (size_t j = 0; j < solution.values.size(); ++j) {
    std::string name = absl::StrReplaceAll(
        solution.names[j], {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
    std::ranges::replace_if(name, absl::ascii_iscntrl, '_');
    absl::StrAppend(&text, "  <variable name=\"", name, "\" value=\"",
                    ShortestDigits(solution.values[j]), "\"/>\n");
  }
  return text + " </variables>\n</CPLEXSolution>\n";
}

}  // namespace

std::string AsOneWord(std::string name) {
  std::ranges::replace_if(name, absl::ascii_iscntrl, '_');
  std::ranges::replace(name, ' ', '_');
  return name;
}

std::string FormatSolutionFile(const std::string& path, const FileSolution& solution) {
  return absl::EndsWithIgnoreCase(path, ".xml") ? CplexSolution(solution)
                                                : MiplibSolution(solution);
}

}  // namespace cornercut::cli
