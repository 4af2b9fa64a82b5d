#include "client/formats/mps_columns.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace cornercut::formats {

void MpsSet::Check(Source& source, int64_t line, absl::string_view name) {
  if (name_.empty()) name_ = name;
  if (name != name_) {
    source.Fail(line, "the set ", Quote(name), " follows the set ", Quote(name_),
                ", but only one to a section is supported");
  }
}

bool MpsColumns::TakeMarker(int64_t line, std::span<const absl::string_view> fields) {
  const auto is = [&](size_t from_end, absl::string_view word) {
    absl::string_view field = fields[fields.size() - from_end];
    if (field.size() > 2 && (field[0] == '\'' || field[0] == '"')) {
      field = field.substr(1, field.size() - 2);
    }
    return field.size() == word.size() && absl::EqualsIgnoreCase(field, word);
  };
  if (fields.size() < 2 || !is(2, "MARKER") || ParseNumber(fields.back())) return false;
  in_integers_ = is(1, "INTORG");
  if (!in_integers_ && !is(1, "INTEND")) {
    source_.Fail(line, "the marker ", Quote(fields.back()), " is not supported");
  }
  return true;
}

int32_t MpsColumns::Find(int64_t line, absl::string_view name) {
  const int32_t index = builder_.Find(name, line);
  notes_.resize(builder_.problem().variables.size());
  return index;
}

int32_t MpsColumns::Use(int64_t line, absl::string_view name) {
  const int32_t index = Find(line, name);
  notes_[index].used = true;
  return index;
}

int32_t MpsColumns::Declare(int64_t line, absl::string_view name) {
  const int32_t index = Use(line, name);
  builder_.problem().variables[index].integer |= in_integers_;
  return index;
}

void MpsColumns::ParseBound(int64_t line, std::span<const absl::string_view> fields) {
  const std::string type = absl::AsciiStrToUpper(fields[0].substr(0, 3));
  const bool sets_lower = type == "LO" || type == "LI" || type == "FX";
  const bool sets_upper = type == "UP" || type == "UI" || type == "FX";
  const bool has_value = sets_lower || sets_upper;
  const bool semi = type == "SC" || type == "SI";
  if (!has_value && !semi && type != "FR" && type != "MI" && type != "PL" && type != "BV") {
    return source_.Fail(line, "the bound type ", Quote(fields[0]), " is not supported");
  }
  if (fields.size() < (has_value ? 3 : 2) || fields.size() > 4) {
    return source_.Fail(line, "expected 'type set column value', but found ", fields.size(),
                        " fields");
  }
  // The set's name may be left out, and a type that needs no value may have one.
  const bool has_set =
      fields.size() == 4 ||
      (fields.size() == 3 && !has_value && (builder_.Knows(fields[2]) || !ParseNumber(fields[2])));
  const absl::string_view name = fields[has_set ? 2 : 1];
  if (semi) {
    return source_.Fail(line, "the semi-continuous variable ", Quote(name), " is not supported");
  }
  if (has_set) set_.Check(source_, line, fields[1]);
  if (!has_value && fields.size() == 4) source_.Bound(line, fields[3]);
  const int32_t index = Find(line, name);
  Variable& variable = builder_.NoteBound(line, index);
  Notes& notes = notes_[index];
  notes.bounded = true;
  notes.has_lower |= sets_lower || (!sets_upper && type != "PL");
  if (sets_lower) variable.lower = source_.Bound(line, fields.back());
  if (sets_upper) {
    variable.upper = source_.Bound(line, fields.back());
    notes.upper_line = line;
  }
  if (type == "FR" && variable.upper != kInfinity) {
    source_.Warn(line, Quote(name), " is free and loses its upper bound, on which solvers differ");
  }
  if (type == "FR" || type == "MI") variable.lower = -kInfinity;
  if (type == "FR" || type == "PL") variable.upper = kInfinity;
  // Gurobi writes FX and then BV for a binary variable that is fixed.
  if (type == "BV") builder_.NoteBinary(index);
  variable.integer |= type == "LI" || type == "UI";
}

void MpsColumns::ApplyDefaults() {
  bool warned_of_binary = false;
  for (size_t j = 0; j < notes_.size(); ++j) {
    Variable& variable = builder_.problem().variables[j];
    const Notes& notes = notes_[j];
    if (variable.integer && !notes.bounded) {
      variable.upper = 1;
      if (!warned_of_binary) {
        source_.Warn(variable.line, "integer columns with no bounds, such as ",
                     Quote(variable.name), ", are binary, as in Gurobi, CPLEX, SCIP and HiGHS");
      }
      warned_of_binary = true;
    }
    if (variable.upper < 0 && !notes.has_lower) {
      variable.lower = -kInfinity;
      source_.Warn(notes.upper_line, Quote(variable.name), " has a negative upper bound and no ",
                   "lower one, which is then minus infinity, as in Gurobi and CPLEX");
    }
    if (!notes.used) source_.Warn(variable.line, Quote(variable.name), " appears only in BOUNDS");
  }
}

}  // namespace cornercut::formats
