// Finds a square matrix in a table: one row to a line, perhaps with titles, a line with its
// size, and labels above and beside it. Rows may also stand in brackets, as programs print them.

#ifndef CORNERCUT_CLIENT_FORMATS_SQUARE_TABLE_H_
#define CORNERCUT_CLIENT_FORMATS_SQUARE_TABLE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "client/formats/cells.h"
#include "client/formats/matrix_entries.h"

namespace cornercut::formats {

class SquareTable {
 public:
  // Fails unless the table has the shape of such a matrix. It looks at no value yet.
  explicit SquareTable(Source& source);
  SquareTable(const SquareTable&) = delete;
  SquareTable& operator=(const SquareTable&) = delete;

  // Its size, its brackets or its labels show that it is a matrix.
  bool declared() const { return declared_; }
  // After an error: whether it is enough like a matrix for that to be worth a mention.
  bool resembles_one() const;
  // Those of the matrix, each with its label if it has one.
  CellRows rows() const { return rows_; }

  // The entries that are not 0. A row goes with the column of the same label.
  SparseMatrix Read() const;

 private:
  void CollectRows(absl::string_view text);
  void FindMatrix();
  void MatchLabels(bool numeric_header);

  Source& source_;
  std::string unbracketed_;
  std::vector<CellRow> all_;
  CellRows rows_;
  size_t first_column_ = 0;
  bool declared_ = false;
  std::vector<absl::string_view> labels_;
  // For each row, the column of its label. Empty if they are in one order.
  std::vector<int32_t> places_;
};

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_SQUARE_TABLE_H_
