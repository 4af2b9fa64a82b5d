// The columns of an MPS file: their markers and bounds, and the defaults that hold
// where there are none.

#ifndef CORNERCUT_CLIENT_FORMATS_MPS_COLUMNS_H_
#define CORNERCUT_CLIENT_FORMATS_MPS_COLUMNS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/formats/problem_builder.h"
#include "client/formats/source.h"

namespace cornercut::formats {

// Holds a section to one set of right sides, ranges or bounds, since solvers differ
// on what more of them mean.
class MpsSet {
 public:
  void Check(Source& source, int64_t line, absl::string_view name);

 private:
  absl::string_view name_;
};

class MpsColumns {
 public:
  MpsColumns(Source& source, ProblemBuilder& builder) : source_(source), builder_(builder) {}

  // For a line of COLUMNS. False if it is no marker.
  bool TakeMarker(int64_t line, std::span<const absl::string_view> fields);

  // Each adds the column if it is new: one with only products is not in COLUMNS.
  int32_t Declare(int64_t line, absl::string_view name);
  int32_t Use(int64_t line, absl::string_view name);

  void ParseBound(int64_t line, std::span<const absl::string_view> fields);

  void ApplyDefaults();

 private:
  struct Notes {
    bool used = false;
    bool bounded = false;
    bool has_lower = false;
    int64_t upper_line = 0;
  };

  int32_t Find(int64_t line, absl::string_view name);

  Source& source_;
  ProblemBuilder& builder_;
  std::vector<Notes> notes_;
  MpsSet set_;
  bool in_integers_ = false;
};

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_MPS_COLUMNS_H_
