// A decoded file and the first error found in it, with the small pieces of
// syntax that all formats share.

#ifndef CORNERCUT_CLIENT_FORMATS_SOURCE_H_
#define CORNERCUT_CLIENT_FORMATS_SOURCE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "client/formats/read_options.h"

namespace cornercut::formats {

// After an error the scanners report the end of the file, so a parser's loops
// end by themselves and it needs no check after each step.
class Source {
 public:
  // `text` must outlive this.
  Source(absl::string_view text, std::string name, ReadOptions options = {})
      : text_(text), name_(std::move(name)), options_(std::move(options)) {}

  absl::string_view text() const { return text_; }
  const ReadOptions& options() const { return options_; }
  bool ok() const { return status_.ok(); }
  const absl::Status& status() const { return status_; }

  // Lines count from 1. Only the first error is kept.
  template <typename... Parts>
  void Fail(int64_t line, const Parts&... cause) {
    if (!ok()) return;
    status_ = absl::InvalidArgumentError(Locate(line, absl::StrCat(cause..., suspicion_)));
    error_line_ = line;
  }

  // 0 if there is no error, or it has no line.
  int64_t error_line() const { return error_line_; }
  // Whether the error is that of CheckLimit, so that no other reading would help.
  bool over_a_limit() const { return over_a_limit_; }

  // For a fault that lies on no one line.
  template <typename... Parts>
  void FailAnywhere(const Parts&... cause) {
    if (ok()) status_ = absl::InvalidArgumentError(absl::StrCat(name_, ": ", cause...));
  }

  // `what` names a whole number that no double holds.
  void FailTooLong(int64_t line, absl::string_view what);

  // Adds to the error, if there is one.
  void AddHint(absl::string_view hint);

  // Adds to a later error of Fail, if there is one.
  void Suspect(absl::string_view hint) { suspicion_ = absl::StrCat(" (", hint, ")"); }

  // For a reading that is likely right, but not the only one. The first few are kept.
  template <typename... Parts>
  void Warn(int64_t line, const Parts&... doubt) {
    constexpr size_t kMaxWarnings = 5;
    if (warnings_.size() < kMaxWarnings) warnings_.push_back(Locate(line, absl::StrCat(doubt...)));
  }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // Fails unless `count` is at most `limit`. `what` is a plural noun.
  bool CheckLimit(int64_t line, double count, int64_t limit, const char* what);

  // Fails unless `word` is a finite number of at most kMaxMagnitude, and if it is
  // whole, one that a double holds.
  double Number(int64_t line, absl::string_view word);
  // The same, but the exponent may be written as in 1.5D+3.
  double FortranNumber(int64_t line, absl::string_view word);
  // The same, but "inf" and magnitudes from kNoBound up are infinite.
  double Bound(int64_t line, absl::string_view word);

  // A whole number of `what` in [least, limit], or 0 after an error.
  int64_t Count(int64_t line, absl::string_view word, const char* what, int64_t least,
                int64_t limit);
  // The place from 0 of one of `count` things that are numbered from `first`, or 0 after an error.
  int32_t Index(int64_t line, absl::string_view word, const char* noun, int first, int64_t count);

 private:
  std::string Locate(int64_t line, const std::string& message) const;

  absl::string_view text_;
  std::string name_;
  ReadOptions options_;
  absl::Status status_;
  std::string suspicion_;
  int64_t error_line_ = 0;
  bool over_a_limit_ = false;
  std::vector<std::string> warnings_;
};

// A decimal number that fills `word`. NaN if no double is near it.
std::optional<double> ParseNumber(absl::string_view word);

// The file's text for a message: quoted, short, with control characters escaped.
std::string Quote(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_SOURCE_H_
