// A binary quadratic model of dimod, as its to_serializable() gives it in JSON.

#include <cmath>
#include <nlohmann/json.hpp>
#include <string>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_join.h"
#include "client/formats/decimal.h"
#include "client/formats/formats.h"
#include "client/formats/json_text.h"

namespace cornercut::formats {
namespace {

using nlohmann::json;

// dimod writes a tuple as a list.
std::string LabelText(const json& label) {
  if (label.is_string()) return label.get<std::string>();
  if (!label.is_array()) return label.dump();
  const auto write = [](std::string* out, const json& part) { *out += LabelText(part); };
  return absl::StrCat("(", absl::StrJoin(label, ",", write), ")");
}

class DimodParser {
 public:
  DimodParser(Source& source, json model) : source_(source), model_(std::move(model)) {}

  Problem Parse() {
    if (model_["type"] == "SampleSet") {
      Fail("type", "is SampleSet, so the file holds samples and no problem; save the model");
    }
    const json& vartype = model_["variable_type"];
    if (vartype != "BINARY" && vartype != "SPIN") Fail("variable_type", "must be BINARY or SPIN");
    SparseMatrix matrix;
    absl::flat_hash_set<std::string> taken;
    for (const json& label : List("variable_labels", 1, kMaxVariables)) {
      matrix.names.push_back(LabelText(label));
      if (!taken.insert(matrix.names.back()).second) {
        Fail("variable_labels", "has two labels that are spelled ", Quote(matrix.names.back()));
      }
    }
    int32_t count = 0;
    matrix.size = std::ssize(matrix.names);
    for (const json& bias : List("linear_biases", matrix.size, matrix.size)) {
      matrix.entries.push_back({count, count, Number("linear_biases", bias), 1});
      ++count;
    }
    const json& biases = List("quadratic_biases", 0, kMaxMatrixEntries);
    const json& heads = List("quadratic_head", std::ssize(biases), std::ssize(biases));
    const json& tails = List("quadratic_tail", std::ssize(biases), std::ssize(biases));
    for (size_t k = 0; k < biases.size() && source_.ok(); ++k) {
      matrix.entries.push_back({Index("quadratic_head", heads[k], count),
                                Index("quadratic_tail", tails[k], count),
                                Number("quadratic_biases", biases[k]), 1});
      if (heads[k] == tails[k]) Fail("quadratic_tail", "joins a variable to itself");
    }
    const double offset = Number("offset", model_["offset"]);
    return MatrixProblem(source_, std::move(matrix),
                         vartype == "SPIN" ? Meaning::kSpinTerm : Meaning::kTerm, offset);
  }

 private:
  template <typename... Parts>
  void Fail(const char* field, const Parts&... cause) {
    source_.FailAnywhere("dimod's field ", field, " ", cause...);
  }

  // Empty after an error.
  const json& List(const char* field, int64_t least, int64_t most) {
    json& list = model_[field];
    if (!list.is_array() || std::ssize(list) < least || std::ssize(list) > most) {
      Fail(field, "must be a list of ", least, least == most ? "" : absl::StrCat(" to ", most),
           " entries");
    }
    if (!source_.ok()) list = json::array();
    return list;
  }

  double Number(const char* field, const json& entry) {
    const double value = entry.is_number() ? entry.get<double>() : kInfinity;
    if (std::abs(value) > (entry.is_number_integer() ? kMaxExactInteger - 1 : kMaxMagnitude)) {
      Fail(field, "must hold numbers of at most 1e100, and whole ones below 2^53");
    }
    return source_.ok() ? value : 0;
  }

  int32_t Index(const char* field, const json& entry, int32_t count) {
    if (!entry.is_number_unsigned() || entry.get<double>() >= count) {
      Fail(field, "must hold whole numbers from 0 to ", count - 1);
    }
    return source_.ok() ? entry.get<int32_t>() : 0;
  }

  Source& source_;
  json model_;
};

}  // namespace

Problem ParseDimod(Source& source) {
  const absl::string_view text = source.text();
  const std::string error = CheckJson(text, /*for_a_message=*/false).error;
  if (error.empty()) return DimodParser(source, json::parse(text.begin(), text.end())).Parse();
  source.FailAnywhere("not a model of dimod in JSON: ", error);
  return {};
}

}  // namespace cornercut::formats
