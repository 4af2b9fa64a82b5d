#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;

// With the objective o, and the columns a and b in it.
std::string Mps(const std::string& rest) {
  return "NAME\nROWS\n N o\nCOLUMNS\n a o 1\n b o 2\n" + rest + "ENDATA\n";
}

TEST(MpsTest, ReadsEverySpellingOfTheSense) {
  for (const std::string top : {"OBJSENSE MAX\n", "NAME a b\nOBJSENSE\n    MAXIMIZE\n",
                                "OBJSENSE\nMax\nNAME\n", "*SENSE:Maximize\nNAME\n"}) {
    EXPECT_EQ(Describe(top + "ROWS\n N o\nCOLUMNS\n a o 1.5D1\nRHS\n s o 2\nENDATA"),
              "max -2 +15 a; a real 0 inf");
  }
  EXPECT_EQ(Describe("OBJNAME p\nROWS\n N o\n N p\nCOLUMNS\n a o 1 p 2\n a p 0.5 $ more\nENDATA"),
            "min +2.5 a; a real 0 inf");
}

TEST(MpsTest, PutsARangeOnTheSideThatTheRowsTypeGives) {
  EXPECT_EQ(Describe("ROWS\n L l\n G g\n E up\n E down\n L r\nCOLUMNS\n a l 1\nRHS\n l 5 g 5\n up 5"
                     "\n down 5 r 1000.3\nRANGES\n s l -2 g -2\n s up 2 down -2\n"
                     " s r 1000.1999999999999\nENDATA"),
            "min; l: 3 <= +1 a <= 5; g: 5 <= <= 7; up: 5 <= <= 7; down: 3 <= <= 5"
            "; r: 0.1 <= <= 1000.3; a real 0 inf");
  EXPECT_EQ(ParseProblem("ROWS\n L r\nCOLUMNS\n a r 1\nRHS\n r 1000.3\nRANGES\n"
                         " r 1000.1999999999999\nENDATA",
                         "file")
                ->constraints[0]
                .lower,
            0.1);
}

TEST(MpsTest, RestoresTheWidthOfARangeVariable) {
  const char* text =
      "ROWS\n E r\nCOLUMNS\n Rgr r 1\nRHS\n r 1000.3\nBOUNDS\n UP Rgr 0.1999999999999318\nENDATA";
  EXPECT_EQ(ParseProblem(text, "file")->variables[0].upper, 0.2);
}

TEST(MpsTest, ReadsEveryKindOfBound) {
  for (const auto& [bounds, domain] : {
           std::pair{" UP s a 4\n LO s a -1\n", "real -1 4"},
           {" UP a -4\n", "real -inf -4"},
           {" UP s a -4\n LO s a -5\n", "real -5 -4"},
           {" MI s a\n", "real -inf inf"},
           {" FR a\n", "real -inf inf"},
           {" UP s a 1\n PL s a\n", "real 0 inf"},
           {" LI s a 1.5\n", "integer 2 inf"},
           {" UI s a 10E20\n", "integer 0 inf"},
           {" LO s a -Inf\n UP s a 1.79769313486232e308\n", "real -inf inf"},
           {" FX s a 1\n BV s a\n", "integer 1 1"},
           {" BV a 1\n UP a 0\n", "integer 0 0"},
       }) {
    EXPECT_EQ(Describe(Mps(absl::StrCat("BOUNDS\n", bounds))),
              absl::StrCat("min +1 a +2 b; a ", domain, "; b real 0 inf"));
  }
  const std::string marked =
      Mps(" m 'MARKER' 'INTORG'\n c o 3\n d o 4\n m 'MARKER' 'INTEND'\nBOUNDS\n LO s d 0\n");
  EXPECT_THAT(Describe(marked), HasSubstr("; c; d integer 0 inf"));
  EXPECT_THAT(Warnings(marked), HasSubstr("line 8: integer columns with no bounds, such as 'c'"));
}

TEST(MpsTest, ScalesEachKindOfMatrix) {
  for (const std::string matrix :
       {"QUADOBJ\n a a 6\n b a 1\n a b 3\n", "QSECTION o\n a a 6 b 4\n",
        "QMATRIX\n a a 6\n a b 4\n b a 4\n", "QCMATRIX o\n a a 2\n a a 4\n a b 4\n b a 4\n"}) {
    EXPECT_EQ(Describe(Mps("BOUNDS\n BV s a\n BV s b\n" + matrix)), "min +4 a +4 a b +2 b; a; b");
  }
  EXPECT_EQ(
      Describe("ROWS\n L r\nBOUNDS\n BV a\n BV b\nQCMATRIX r\n a a 3\n a b 2\n b a 2\nENDATA"),
      "min; r: -inf <= +3 a +4 a b <= 0; a; b");
}

TEST(MpsTest, ReadsNamesWithSpaces) {
  EXPECT_EQ(Describe("ROWS\n N  MY  COST\nCOLUMNS\n    X 1       MY  COST  2.\n"
                     "BOUNDS\n UP           X 1       4.\nENDATA"),
            "min +2 X 1; X 1 real 0 4");
  EXPECT_EQ(
      Describe("ROWS\n N  the total cost\nCOLUMNS\n    a long name  the total cost  2\nENDATA"),
      "min +2 a long name; a long name real 0 inf");
}

TEST(MpsTest, NamesTheLineAndTheCause) {
  ExpectRefusals(
      "mps", {
                 {Mps(" c p 1\n"), "line 7: the row 'p' is not in ROWS"},
                 {Mps(" c o 1,5\n"), "line 7: '1,5' is not a number"},
                 {Mps(" c o\n"), "line 7: expected 'column row value', but found 2 fields"},
                 {Mps("RHS\n s o 1\n t o 1\n"), "line 9: the set 't' follows the set 's'"},
                 {Mps("RHS\n s o 1\n s o 2\n"), "line 9: the row 'o' has a second value"},
                 {Mps("BOUNDS\n SC s a 3\n"), "line 8: the semi-continuous variable 'a'"},
                 {Mps("BOUNDS\n LO s a 3\n UP s a 2\n"), "line 9: no value of 'a'"},
                 {Mps("QUADOBJ\n a b 1\n"), "line 8: the continuous variable 'a' is in a product"},
                 {Mps("QMATRIX\n a b 1\n b a 2\n"), "line 8: this entry has no equal mirror image"},
                 {Mps("SOS\n S1 s\n"), "line 7: the section SOS is not supported"},
                 {Mps("GENCONS\n MAX g\n  a\n"), "line 8: the general constraint 'g'"},
                 {Mps("NOVELTY\n a 1\n"), "line 7: the section 'NOVELTY' is not supported"},
                 {Mps("") + "QUADOBJ\n", "line 8: the model goes on after ENDATA"},
                 {"ROWS\n N o\n L o\nENDATA", "line 3: a second row is named 'o'"},
                 {"ROWS\n N o\nCOLUMNS\n a o 1\n", "line 4: the file ends before ENDATA"},
             });
}

TEST(MpsTest, FollowsWhatTheWriterMeans) {
  const std::string text = Mps("RHS\n s o 17\n");
  const std::string glpk = "* Problem:    p\n* Non-zeros:  0\n" + text;
  EXPECT_THAT(Describe(text), HasSubstr("min -17 +1 a"));
  EXPECT_THAT(Describe(glpk), HasSubstr("min +17 +1 a"));
  EXPECT_THAT(Warnings(glpk), HasSubstr("GLPK writes no sense"));
  EXPECT_THAT(Warnings("ROWS\n N OBJROW\nCOLUMNS\n a OBJROW 1\nENDATA"),
              HasSubstr("CBC writes no"));
  EXPECT_EQ(Warnings(glpk, "f", {.sense = Sense::kMaximize}), "");
  EXPECT_THAT(Warnings("* ENCODING=ISO-8859-1\n" + text, "f", {.sense = Sense::kMaximize}),
              HasSubstr("the file asks for a minimum"));
  EXPECT_THAT(Warnings(Mps("BOUNDS\n UP a 4\n FR a\n")), HasSubstr("loses its upper bound"));
}

}  // namespace
}  // namespace cornercut::formats
