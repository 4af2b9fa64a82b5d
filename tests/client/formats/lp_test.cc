#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;

constexpr char kGurobiComment[] = "\\ LP format - for model browsing.\n";

TEST(LpTest, HalvesABracketOnlyWhereTheFileDoes) {
  EXPECT_EQ(Describe("max\n1.5 - [ 0.6 a*b - 2 b ^2 + 0.2 b * a ]/2 + a\n"
                     "st\nq: [a * b] + [ -b ^ 2 ] >= -1\nbin\na b\nend"),
            "max +1.5 +1 a -0.4 a b +1 b; q: -1 <= +1 a b -1 b <= inf; a; b");
  EXPECT_THAT(Warnings("min\n[ a * b ]\nbin\na b\nend"), HasSubstr("line 2: no '/ 2' follows"));
}

TEST(LpTest, TellsTheBracketsOfANameFromThoseOfProducts) {
  EXPECT_EQ(Describe("min\n1st-cost: [2 x[-1,a-b]*y(0,-1)]/2 - ~r\nbin\nx[-1,a-b] y(0,-1)\nend"),
            "min +1 x[-1,a-b] y(0,-1) -1 ~r; x[-1,a-b]; y(0,-1); ~r real 0 inf");
}

TEST(LpTest, ReadsLazyAndGeneralConstraintsAndLeavesOutUserCuts) {
  const char* text =
      "min\ny\nLazy Constraints 3\nl: a <= 1\nUser Cuts\nu: a <= 0\nGeneral Constraints\n"
      "g: y = AND ( a , b )\nh: a = OR ( b )\nend";
  EXPECT_EQ(Describe(text, "a.lp"),
            "min +1 y; l: -inf <= +1 a <= 1; g: 0 <= +1 y -1 a b <= 0; h: 0 <= +1 a -1 b <= inf"
            "; h: -inf <= +1 a -1 b <= 0; y; a; b");
  EXPECT_THAT(Warnings(text), HasSubstr("line 5: user cuts are left out"));
}

TEST(LpTest, TakesWholeWordsForNamesOnlyIfAToolWroteTheFile) {
  const std::string text = "Minimize\n 2z + a-b + z\nEnd\n";
  EXPECT_EQ(Describe(text, "a.lp"), "min +3 z +1 a -1 b; z real 0 inf; a real 0 inf; b real 0 inf");
  EXPECT_EQ(Describe(kGurobiComment + text),
            "min +1 2z +1 a-b +1 z; 2z real 0 inf; a-b real 0 inf; z real 0 inf");
  EXPECT_THAT(Warnings(kGurobiComment + text), HasSubstr("line 3: '2z' is read as one name"));
  // PuLP's comment is no proof.
  EXPECT_EQ(Describe("\\* mine *\\\n" + text), Describe(text));
  EXPECT_EQ(Describe(kGurobiComment + text, "a.pip"), Describe(text));
}

TEST(LpTest, NamesTheLineAndTheCause) {
  const std::string scip =
      "\\ SCIP STATISTICS\nMinimize\n Obj: +1 a b\nBounds\n 0 <= a b <= 1\nEnd";
  ExpectRefusals(
      "lp",
      {
          {"min\n[ a * b ] / 3\nend", "line 2: a bracket may be divided only by 2"},
          {"min\n[ a * b\nst\nend", "line 3: expected +, - or ]"},
          {"min\n2 [ a * b ]\nend", "but found '['; brackets are not"},
          {"min\n[ a * y ] / 2\nbin\na\nend", "line 2: the continuous variable 'y' is in"},
          {"min\nx\nst\ni: b = 1 -> x >= 1\nend", "line 4: the indicator constraint 'i'"},
          {"min\nx\nsemi-continuous\nx\nend", "semi-continuous variables, such as 'x' on"},
          {"min\nx\ngeneral constraints\ng: x = MAX ( y )\nend", "line 4: the general con"},
          {"Minimize multi-objectives\nend", "line 1: multiple objectives"},
          {kGurobiComment + std::string("min\n 12\nbin\n 12\nend"), "line 5: the variable '12'"},
          {scip, "line 5: the name that starts with 'a' holds a space"},
      });
}

// What the solvers read from these files was found by running them.
TEST(LpTest, FollowsTheWriterWhereSolversDifferAndWarnsIfThereIsNone) {
  const std::string integers = "Minimize\nOBJROW: n + k\nBounds\n k >= 0\nIntegers\n n k\nEnd\n";
  for (const char* mark : {"\\ENCODING=ISO-8859-1\n\\Problem name: p\n", "\\FICO Xpress v9\n"}) {
    EXPECT_EQ(Describe(mark + integers), "min +1 n +1 k; n; k integer 0 inf");
  }
  for (const char* mark : {kGurobiComment, "\\Problem name: p\n", "\\* Problem: p *\\\n"}) {
    EXPECT_EQ(Describe(mark + integers), "min +1 n +1 k; n integer 0 inf; k integer 0 inf");
    EXPECT_EQ(Warnings(mark + integers), "");
  }
  EXPECT_THAT(Warnings(integers), HasSubstr("line 6: 'n' has no upper bound"));

  const std::string free = "Minimize\nOBJROW: - y\nBounds\ny <= 4\n y Free\nEnd\n";
  EXPECT_EQ(Describe("\\Problem name: p\n" + free), "min -1 y; y real -inf 4");
  EXPECT_EQ(Warnings("\\Problem name: p\n" + free), "");
  EXPECT_THAT(Warnings(free), HasSubstr("line 5: 'y' is free, but keeps its upper bound"));
  EXPECT_THAT(Warnings("min\nx\nbounds\nx <= 5\nbin\nx\nend"), HasSubstr("its wider bounds"));
}

}  // namespace
}  // namespace cornercut::formats
