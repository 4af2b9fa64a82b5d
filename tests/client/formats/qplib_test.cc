#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "absl/strings/str_replace.h"
#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;

std::string QplibLines(const std::string& text) { return absl::StrReplaceAll(text, {{"|", "\n"}}); }

TEST(QplibTest, ReadsThePartsThatItsTypeCallsFor) {
  EXPECT_EQ(
      Describe(QplibLines("! a comment|demo|QGQ|Maximize|3 # variables|2|2|2 1 -4|1 1 2|0|1|"
                          "3 1.5D0|7|1|1 2 1 6|2|1 3 1|2 1 1|1e9|-1e9|1|2 1|4|0|0|0|1|1|3 1e9|"
                          "1|1|3 0|0|0|0|0|0|0|1|1 a|1|2 r")),
      "max +7 +1 a -2 a x2 +1.5 x3; c1: -inf <= +3 a x2 +1 x3 <= 4; r: 1 <= +1 a <= 4"
      "; a; x2; x3 real 0 inf");
  EXPECT_EQ(Describe(QplibLines("demo|QBN|minimize|2|1|2 1 4|-1|0|0|1.79769313486232E+308")),
            "min -1 x1 +2 x1 x2 -1 x2; x1; x2");
  EXPECT_EQ(Describe(QplibLines("demo|LIB|minimize|1|3|0|0|1e30|-2|0|5|0")),
            "min +3 x1; x1 integer -2 5");
}

TEST(QplibTest, NamesTheLineAndTheCause) {
  ExpectRefusals(
      "qplib",
      {
          {QplibLines("a|QBN|minimize|2|1|3 1 4"), "line 6: variable 3 does not exist"},
          {QplibLines("a|QBN|minimize|2|2|2 1 4|0"), "line 7: expected a line with 3 values"},
          {QplibLines("a|QBN|minimize|2|0|2 1 4"), "line 6: expected a line with 1 value"},
          {QplibLines("a|QBN|minimize|2|0|0|0"), "line 7: the file ends before"},
          {QplibLines("a|QCB|minimize|1|1|1 1 4|0|0|0|9|0|0|1|0"), "line 6: the continuous var"},
      });
  EXPECT_THAT(Describe("3 2", "a.qplib"), HasSubstr("line 1: expected a name, a type"));
}

TEST(QplibTest, TakesAnyTextAfterALinesValuesForAComment) {
  EXPECT_EQ(
      Describe(QplibLines("demo|QBN|minimize|2 0-1 variables|1|2 1 4 1 entry|-1 2 costs|0|0 nan|"
                          "1e30 infinity")),
      "min -1 x1 +2 x1 x2 -1 x2; x1; x2");
}

}  // namespace
}  // namespace cornercut::formats
