// Variables of which a row lets only one be 1, as when they stand for the values of one choice.

#ifndef CORNERCUT_CORE_MODEL_GROUPS_H_
#define CORNERCUT_CORE_MODEL_GROUPS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/program.h"

namespace cornercut::core {

enum class Choice : uint8_t { kNone, kAtMostOne, kExactlyOne };

// What a row says, if it says no more than that, at any scale.
Choice ChoiceOf(const ProgramRow& row);

// The program as choices, each of one value from a list. Every variable is one value of one choice.
struct Groups {
  // Takes the rows of "exactly one" first, and long rows before short ones, as far as they share no
  // variable. A variable that is left over is a choice by itself.
  explicit Groups(const Program& program);

  bool AreMostlyLone() const { return 4 * values.size() > 3 * group_of.size(); }

  // For each group, its values' variables. The last is -1 if all may be 0.
  std::vector<std::vector<int32_t>> values;
  // By variable.
  std::vector<int32_t> group_of;
  // By row: the groups say all that it does.
  std::vector<bool> absorbed;
  size_t rows = 0;
};

// The variables as the cells of a square, with one chosen in each row and each column.
struct Square {
  // Every cell has a variable, and the program has no other rows.
  bool IsAllOf(const Program& program) const {
    return cells.size() == variables.size() && program.rows.size() == 2 * size;
  }

  size_t size = 0;
  // Each cell's variable, or -1, and each variable's cell.
  std::vector<int32_t> variables;
  std::vector<int32_t> cells;
};

// Finds rows of "exactly one" that hold each variable twice, in two sets.
std::optional<Square> FindSquare(const Program& program);

// For each pair of cells, in either order, the objective's coefficient. The diagonal has the linear
// ones, and pairs in one row or column have 0. The objective must be quadratic.
std::vector<double> CellCoefficients(const Program& program, const Square& square);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_GROUPS_H_
