#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <map>
#include <numeric>
#include <set>

#include "client/formats/limits.h"
#include "client/formats/term_sum.h"
#include "server/engine/limits.h"
#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;

TEST(MergeTermsTest, SortsAddsAndDropsZeros) {
  const TermSum sum = MergeTerms({{2, {1, 0, 1}}, {5, {2}}, {1, {}}, {3, {0, 1}}, {-5, {2}}});
  ASSERT_EQ(sum.size(), 2);
  EXPECT_EQ(sum[0].coefficient, 1);
  EXPECT_TRUE(sum[0].variables.empty());
  EXPECT_EQ(sum[1].coefficient, 5);
  EXPECT_EQ(sum[1].variables, (std::vector{0, 1}));
}

TEST(MergeTermsTest, AddsDecimalsAsTheyAreWritten) {
  EXPECT_TRUE(MergeTerms({{0.1, {0}}, {0.2, {0}}, {-0.3, {0}}}).empty());
  EXPECT_EQ(MergeTerms({{1e9, {0}}, {0.1, {0}}, {-1e9, {0}}})[0].coefficient, 0.1);
  EXPECT_EQ(MergeTerms({{1e90, {0}}, {1e-90, {0}}})[0].coefficient, 1e90);
}

TEST(CommonStepTest, IsLostToARoundedNumber) {
  CommonStep step;
  for (const double value : {0.15, -2.5}) step.Add(value);
  EXPECT_EQ(step.value(), 0.05);
  step.Add(1.0 / 3);
  EXPECT_EQ(step.value(), 0);
}

TEST(LimitsTest, AreThoseOfAServerWithDefaultFlags) {
  EXPECT_EQ(kMaxVariables, server::Limits().max_variables);
  EXPECT_EQ(kMaxTermEntries, server::Limits().max_term_entries);
  EXPECT_EQ(kMaxDimension, server::Limits().max_dimension);
}

TEST(LimitsTest, RefuseIntegersThatWouldLoseDigits) {
  ExpectRefusals("opb",
                 {{"min: 18014398509481985 x1;", "line 1: '18014398509481985' has too many digits"},
                  {"\n1 x1 >= -9007199254740993;", "line 2: '9007199254740993' has too many"},
                  {"min: 9007199254740992 x1 1 x1;", "a sum of like terms has too many"},
                  {"9007199254740992 ~x1 >= -1;", "with the constants moved over"}});
  ExpectRefusals("graph", {{"3 2\n1 2 1e17\n2 3 1", "the total weight at vertex 2 has too many"}});
  ExpectRefusals("pip", {{"min\n12345678901234567891.0 x\nend", "has too many digits"}});
  EXPECT_EQ(Describe("min: 9007199254740992 x1 100000000000000000000000 x2;"),
            "min +9.0072e+15 x1 +1e+23 x2; x1; x2");
  EXPECT_EQ(Describe("min\nx\nbounds\nx <= 999999999999999999999999\nend"),
            "min +1 x; x real 0 inf");
}

TEST(GraphTest, DoesNotTakeAnEdgeForTheCountLine) {
  for (const char* text : {"From;To\n5;4\n1;2\n2;3\n3;4\n1;5\n", "node1 node2 weight\n1 2 3\n",
                           ",source,target,weight\n0,1,2,5\n1,2,3,4\n"}) {
    ExpectRefusals("graph", {{text, "line 2: the entries start with no count line"}});
  }
  EXPECT_THAT(Describe("4 5\n2 3\n3 1\n"), HasSubstr("line 1 is read as the count line"));
  EXPECT_THAT(Describe("3 1 2 5\n1 2 3 4\n"), HasSubstr("--format=design"));
  EXPECT_THAT(ParseProblem("3 2\n1 2\n1 3\n", "file")->warnings,
              ::testing::ElementsAre(HasSubstr("line 1: this is read as the count line")));
  EXPECT_TRUE(ParseProblem("3 3\n1 2\n1 3\n2 3\n", "file")->warnings.empty());
}

TEST(CommentsTest, ThatStateTheObjectivesOffsetOrScaleAreAppliedOrNamed) {
  EXPECT_EQ(Describe("c ObjectiveOffset -7\n2 1\n1 2 3\n"), "min -7 +6 x1 x2; x1; x2");
  EXPECT_EQ(
      Describe("*   Obj. scale       : -0.01\n*   Obj. offset      : -700\nmin: -150 x0 +25 x1;"),
      "max +7 +1.5 x0 -0.25 x1; x0; x1");
  EXPECT_EQ(Describe("min\n x\n\\* constant term = 2.5 *\\\nbin\n x\nend"), "min +2.5 +1 x; x");
  EXPECT_EQ(Describe("\\ Obj. scale : 1\n\\ Obj. offset : 0\nmin\n x\nbin\n x\nend"),
            "min +1 x; x");
  ExpectRefusals("pip", {{"\\ Obj. offset : 4\nmin\n x\nend",
                          "line 1: the comment 'Obj. offset : 4' states"}});
  ExpectRefusals("qubo", {{"# ObjectiveOffset 1,5\n1 0\n", "line 1: '1,5' is not a number"},
                          {"# ObjectiveOffset 1\n# ObjectiveOffset 2\n1 0\n", "line 2: a second"}});
  EXPECT_THAT(ParseProblem("2 1\n# offset = 12\n1 2 3\n", "file")->warnings,
              ::testing::ElementsAre(HasSubstr("line 2: 'offset = 12' is only a comment")));
}

TEST(GraphTest, ReadsEverySpellingOfOneGraph) {
  for (const char* text : {
           "3 2\n1 2 1\n2 3 1\n",
           "3 2\n1 2\n3 2\n",
           "3 2 J\n1 2 1\n2 3 1\n",
           "3 4\n1 2 0.25\n2 1 .75\n2 3 +1\n3 3 7\n",
           "3.0 2.0\n1.0 2.0 1.0\n2e0 3e0 1e0\n",
           "Max cut, 3 vertices\n3 vertices\nn m\n3 2\nu v w\n1 2 1\n2 3 1\nEOF\n",
           "% 1 1\n3 2 # 4\nc 1 3 9\n1 2 1 // 5\n# 1 3 9\n2 3 1\n",
           "3,2,\n1,2,1\n2, 3, 1\n,,\n",
           "sep=;\n3;2;\n\"1\";\"2\";\"1\"\n2;3;1;\n",
           "3 2,\n1 2 1,\n2 3 1,\n",
       }) {
    EXPECT_EQ(Describe(text, "file", "graph"),
              "max +1 x1 -2 x1 x2 +2 x2 -2 x2 x3 +1 x3; x1; x2; x3")
        << text;
  }
  EXPECT_EQ(Describe("2 0"), "max; x1; x2");
}

TEST(GraphTest, NamesTheLineAndTheCause) {
  ExpectRefusals(
      "graph",
      {
          {"\n3 2\n1 2 1\n", "file: line 2: the header declares 2 edges, but the file has 1"},
          {"3 1\n1 2 1\n2 3 1\n",
           "line 3: more edges than the 1 that the header on line 1 declares"},
          {"3 1\r\n\r\n0 2 1", "line 3: vertex 0 does not exist: they are numbered from 1 to 3"},
          {"3 1\n1 4 1", "line 2: vertex 4 does not exist"},
          {"3 1\n1 2.5 1", "line 2: vertex 2.5 does not exist"},
          {"3 2\n1 2 5\n2 3", "line 3: this edge has no weight, unlike the one on line 2"},
          {"3 1\n1 2 3 4", "line 2: expected 'vertex vertex weight', but found 4 fields"},
          {"3 1\n1 2 0,5", "line 2: '0,5' is not a number; use a decimal point"},
          {"3 1\n1;2;0,5", "line 2: '0,5' is not a number"},
          {"3 1\n1,,3", "line 2: '' is not a number"},
          {"3 1\n1 2 5%", "line 2: '5%' is not a number"},
          {"3 1\n1 2 #N/A", "line 2: '#N/A' is not a number"},
          {"3 1\n1 2 nan", "line 2: 'nan' is out of range"},
          {"3 1\n1 2 1e999", "line 2: '1e999' is out of range"},
          {"3 1\n1 2 \x1b[0m", "line 2: '\\x1b[0m' is not a number"},
          {"1 2 1\n2 3 1\n", "line 1: expected the header 'vertices edges'"},
          {"0 0", "line 1: the number of vertices must be a whole number of at least 1"},
          {"3 -1", "line 1: the number of edges must be"},
          {"a title", "line 1: the file ends before its header"},
      });
}

TEST(QuboTest, CountsEitherTriangleTwice) {
  const std::string expected = "min -2 x1 +6 x1 x2 -2 x2 x3; x1; x2; x3";
  EXPECT_EQ(Describe("3 3\n1 1 -2\n1 2 3\n2 3 -1\n", "q.sparse"), expected);
  EXPECT_EQ(Describe("3 4\n1 1 -2\n2 1 1\n2 1 2\n3 2 -1\n", "q.sparse"), expected);
  ExpectRefusals("qubo", {{"2 2\n1 2 3\n2 1 3", "line 3: this entry mirrors the one on line 2"},
                          {"2 1\n1 2", "line 2: expected 'row column value'"}});
}

TEST(DesignTest, ReadsOneVectorALine) {
  EXPECT_EQ(Describe("3 2 2 1e-06\n1 0\n0.5 -1\n1 1\n"),
            "max; x1; x2; x3; choose 2 in dimension 2 with 1e-06: 1 0 0.5 -1 1 1");
  ExpectRefusals("design", {
                               {"2 2 1 1e-6\n1 0\n1\n", "line 3: this vector has 1 numbers"},
                               {"2 2 1 1e-6\n1 0\n",
                                "line 1: the header declares 2 vectors, but the file has 1"},
                               {"1 1 2 1e-6\n1\n", "line 1: cannot choose 2 of 1 vectors"},
                               {"1 1 1 0\n1\n", "line 1: the regularization must be positive"},
                               {"1 1 1\n1\n", "line 1: expected the header"},
                           });
}

TEST(PipTest, ReadsEveryConstruct) {
  EXPECT_EQ(Describe(R"(Max cut and more: a title
\ a comment
MAXIMIZE
 obj: 3 x
   y - 2.5e-1x^2 * z#1 + w[1,2] - - n + 4 + 0 n v \ another
s.t.
 c: x + y + 1 <= 2
 -1 <= x y + y x <= 3
# a third
 bound: n => -1 e1: x = 0
 5 >= n >= -inf
Bounds:
 -INF <= w[1,2] <= 5
 n <= 7.5
 v Free
 1 = z#1
bin x y
 z#1
General n
Semi-continuous
End
ignored)"),
            "max +4 +3 x y -0.25 x z#1 +1 w[1,2] +1 n"
            "; c: -inf <= +1 x +1 y <= 1; c2: -1 <= +2 x y <= 3; bound: -1 <= +1 n <= inf"
            "; e1: 0 <= +1 x <= 0; c5: -inf <= +1 n <= 5"
            "; x; y; z#1 integer 1 1; w[1,2] real -inf 5; n integer 0 7; v real -inf inf");
}

TEST(PipTest, TakesAnIntegerWithinZeroAndOneAsBinary) {
  EXPECT_EQ(Describe("min\nx y\nbounds\nx <= 1\ngeneral x\nbinary y\nend"), "min +1 x y; x; y");
}

TEST(PipTest, WritesTheSmallIntegersInProductsAsBits) {
  const absl::StatusOr<Problem> problem = ParseProblem(
      "min\n0.1 x^3 - 2.5 x y z + 7 x + y^2\nbounds\n-2 <= x <= 3\n4 <= y <= 4\ngeneral x y\nbin "
      "z\nend",
      "a.pip");
  ASSERT_TRUE(problem.ok()) << problem.status();
  ASSERT_EQ(problem->variables.size(), 6);
  std::set<int> reached;
  for (int bits = 0; bits < 16; ++bits) {
    for (int x = -2; x <= 3; ++x) {
      const int z = bits & 1;
      const std::vector point = {x, 4, z, bits >> 1 & 1, bits >> 2 & 1, bits >> 3};
      const auto value = [&](const TermSum& sum) {
        double total = 0;
        for (auto [product, variables] : sum) {
          for (const int32_t j : variables) product *= point[j];
          total += product;
        }
        return total;
      };
      const auto holds = [&](const Inequality& row) { return value(row.body) == row.lower; };
      if (!std::ranges::all_of(problem->constraints, holds)) continue;
      reached.insert(x);
      EXPECT_NEAR(value(problem->objective), 0.1 * x * x * x - 10 * x * z + 7 * x + 16, 1e-12);
    }
  }
  EXPECT_EQ(reached.size(), 6);
  EXPECT_TRUE(problem->variables[3].hidden);
}

TEST(PipTest, KeepsAConstraintLabelledEnd) {
  EXPECT_EQ(Describe("min\nx\nst\nend:\nx >= 1\nend"),
            "min +1 x; end: 1 <= +1 x <= inf; x real 0 inf");
}

TEST(PipTest, NamesTheLineAndTheCause) {
  ExpectRefusals(
      "pip",
      {
          {"min\nx\n+ x y\nbin x\nend", "line 3: the continuous variable 'y' is in a product"},
          {"min\nx^2\ngeneral x\nend",
           "line 2: the integer variable 'x' is in a product or a power"},
          {"min\nx^2\nbounds x <= 1024\ngeneral x\nend", "integers with at most 1024 values"},
          {"min\nx^20\nbounds x <= 2\ngeneral x\nend", "more than 8 integer factors"},
          {"min\nx^0.5\nend", "line 2: the exponent 0.5 is not a whole number"},
          {"min\nx^-12\nend", "line 2: the exponent -12 is not a whole number"},
          {"min\nx\nbin x", "line 3: expected the keyword End, but found the end of the file"},
          {"min\nx 2 y\nend", "line 2: expected +, -"},
          {"min\n1,5 x\nend", "use a decimal point"},
          {"min\n1.234.5 x\nend", "line 2: '1.234.5' is not a number"},
          {"min\n2 (x + y)\nend", "brackets are not supported"},
          {"min\nx + nan y\nend", "line 2: expected a variable, but found 'nan'"},
          {"min\nx\nst\nx <= 2 y\n+ x <= 1\nend", "line 4: expected the end of the line"},
          {"min\nx\nst\nx + y\nend", "line 5: expected <=, >= or ="},
          {"min\nx\nst\n1 <= x >= 0\nend", "line 4: a range needs"},
          {"min\nx\nbounds\nx <= -1\nend", "line 4: no value of 'x' lies between 0 and -1"},
          {"min\nx\nsos\ns1: x:1\nend",
           "line 3: the section that starts with 'sos' is not supported"},
          {"min\nx\nmax\nx\nend", "line 3: a second objective"},
          {"x <= 1\nmin\nx\nend", "line 1: a constraint stands before"},
          {"3 2\n", "no line starts with Minimize or Maximize"},
      });
}

TEST(PipTest, TakesNoKeywordForAVariableNorAVariableForAKeyword) {
  EXPECT_EQ(Describe("min\nx + n\nbin\nx\nInt\nn\nend"), "min +1 x +1 n; x; n integer 0 inf");
  EXPECT_EQ(Describe("min\nx + n\nbin x generals n end"), "min +1 x +1 n; x; n integer 0 inf");
  EXPECT_EQ(Describe("min\nx + gen\nbin\nx gen\nend"), "min +1 x +1 gen; x; gen");
  ExpectRefusals(
      "pip",
      {
          {"min x + y Subject To\nc: x >= 1\nend", "'Subject' on line 1 is read as a variable"},
          {"min\nx + gen + y\nbin\nx\ngen\ny\nend", "line 5: 'gen' could be the variable or the"},
          {"min\nx\nst\nend - x >= 3\nend", "line 4: the model goes on after the keyword 'end'"},
          {"min\nx\nend\nbinary\nx\n", "line 4: the model goes on"},
          {"min\nx + y\nbin\nx, y\nend", "line 4: expected a variable, but found ','; spaces"},
      });
}

TEST(PipTest, TakesNoTypedSymbolForPartOfAName) {
  for (const std::string term :
       {"x²", "x⁴", "2×x", "x·y", "x⋅y", "x –y", "½x", "¬x", "x＋y", "√x"}) {
    EXPECT_THAT(Describe("min\n" + term + "\nend"), HasSubstr("line 2: expected")) << term;
    EXPECT_THAT(Describe("min: " + term + ";"), HasSubstr("in ASCII")) << term;
  }
  EXPECT_THAT(Describe("2 1\n1 2 –3\n"), HasSubstr("signs of ASCII"));
  EXPECT_EQ(Describe("min\nx₁ + größe + α\nbin\nx₁ größe α\nend"),
            "min +1 x₁ +1 größe +1 α; x₁; größe; α");
}

TEST(OpbTest, KeepsAProductOfManyNegationsWhole) {
  EXPECT_EQ(Describe("* #variable= 4 #constraint= 0\nmin: 2 ~x3 ~x1 x4 ~x2;"),
            "min +2 x4 ~x3 ~x1 ~x2; ~x3: 1 <= +1 x3 +1 ~x3 <= 1; ~x1: 1 <= +1 x1 +1 ~x1 <= 1"
            "; ~x2: 1 <= +1 x2 +1 ~x2 <= 1; x1; x2; x3; x4; ~x3; ~x1; ~x2");
  ExpectRefusals("opb",
                 {{"* #variable= 3 #constraint= 1\nmin: 1 ~x1 ~x2 ~x3;", "but the file has 0"}});
}

TEST(OpbTest, MultipliesOutNegationsAndOrdersVariables) {
  EXPECT_EQ(Describe("A title\n-------\n* #variable= 3 #constraint= 2\n"
                     "MIN: -1 x10 +2 x2 ~x1;\n1 ~x1 ~x2 3 x10\n>= 1 ; * why\n+1 x1 ~x1 +1 x2 = 1;"),
            "min -2 x1 x2 +2 x2 -1 x10"
            "; c1: 0 <= -1 x1 +1 x1 x2 -1 x2 +3 x10 <= inf; c2: 1 <= +1 x2 <= 1; x1; x2; x10");
  EXPECT_EQ(Describe("+1 b +1 a <= 1;"), "min; c1: -inf <= +1 b +1 a <= 1; b; a");
}

TEST(OpbTest, NamesTheLineAndTheCause) {
  ExpectRefusals(
      "opb", {
                 {"min: +1 x1;\n+1 x1 >= 1", "line 2: expected ';', but found the end of the file"},
                 {"min: +1 x1\n+1 x1 >= 1;", "line 2: expected ';', but found '>='"},
                 {"* #variable= 1 #constraint= 2\n+1 x1 >= 1;",
                  "line 1: the header declares 2 constraints"},
                 {"+1 x1 > 0;", "line 1: strict inequalities are not supported"},
                 {"+1 000 x1 >= 1;", "line 1: expected a variable, but found '000'"},
                 {"soft: 5;", "line 1: 'soft' is not supported"},
                 {"min: 1 x1;\nmin: 1 x2;", "line 2: a second objective"},
                 {"* only a comment", "the problem has no variables"},
             });
}

TEST(FormatTest, FollowsTheFlagThenTheExtensionThenTheContent) {
  const char* text = "2 1\n1 2 3\n";
  const std::string graph = "max +3 x1 -6 x1 x2 +3 x2; x1; x2";
  const std::string qubo = "min +6 x1 x2; x1; x2";
  EXPECT_EQ(Describe(text, "a.sparse", "graph"), graph);
  EXPECT_EQ(Describe(text, "A.SPARSE.GZ"), qubo);
  EXPECT_EQ(Describe(text, "a.sparse.txt"), qubo);
  EXPECT_EQ(Describe(text, "g05_60.0"), graph);
  EXPECT_EQ(Describe(std::string("Max cut\nEnd of title\n") + text), graph);
  EXPECT_EQ(Describe(std::string("n=2; m=1;\n") + text), graph);
  EXPECT_THAT(Describe("2 2\n1 2 3\n2 2 1\n"), HasSubstr("line 3: this could be a QUBO's"));
  EXPECT_THAT(Describe("min\nx + y"), HasSubstr("expected the keyword End"));
  EXPECT_THAT(Describe(text, "a", "gms"), HasSubstr("'gms' is not one of graph, qubo"));
}

TEST(FormatTest, ReadsEveryPublicInstance) {
  const char* data = std::getenv("CORNERCUT_DATA_DIR");
  if (data == nullptr) GTEST_SKIP() << "CORNERCUT_DATA_DIR is not set";
  int count = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(std::filesystem::path(data) / "instances")) {
    if (!entry.is_regular_file() || entry.path().extension() == ".csv") continue;
    const absl::StatusOr<Problem> problem = ReadProblem(entry.path());
    ASSERT_TRUE(problem.ok()) << problem.status();
    const std::string folder = entry.path().parent_path().filename();
    EXPECT_EQ(problem->maximize, folder == "maxcut" || folder == "design") << entry.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

// The terms of each sum, with the variables under new numbers.
std::vector<std::map<std::vector<int32_t>, double>> Renumbered(
    const Problem& problem, const std::vector<int32_t>& numbers) {
  std::vector<std::map<std::vector<int32_t>, double>> sums;
  const auto add = [&](const TermSum& sum, double sign, double side) {
    auto& terms = sums.emplace_back();
    terms[{}] = -sign * side;
    for (Term term : sum) {
      for (int32_t& variable : term.variables) variable = numbers[variable];
      std::ranges::sort(term.variables);
      terms[term.variables] += sign * term.coefficient;
    }
  };
  add(problem.objective, 1, 0);
  for (const Inequality& row : problem.constraints) {
    if (row.lower > -kInfinity) add(row.body, 1, row.lower);
    if (row.upper < kInfinity) add(row.body, -1, row.upper);
  }
  std::sort(sums.begin() + 1, sums.end());
  return sums;
}

TEST(FormatTest, ReadsEveryPublicModelAsItsTwin) {
  const char* data = std::getenv("CORNERCUT_DATA_DIR");
  if (data == nullptr) GTEST_SKIP() << "CORNERCUT_DATA_DIR is not set";
  const std::filesystem::path folder = std::filesystem::path(data) / "models";
  if (!exists(folder)) GTEST_SKIP() << "there is no " << folder;
  for (std::filesystem::path path : std::filesystem::directory_iterator(folder)) {
    if (path.extension() == ".csv") continue;
    const absl::StatusOr<Problem> problem = ReadProblem(path);
    ASSERT_TRUE(problem.ok()) << problem.status();
    if (path.extension() != ".qplib") continue;
    // The twin numbers the library's names b2, b3 and so on in the order of the alphabet.
    std::vector<int32_t> same(problem->variables.size());
    std::iota(same.begin(), same.end(), 0);
    std::vector<int32_t> sorted = same;
    std::ranges::sort(sorted, {}, [](int32_t j) { return std::to_string(j + 2); });
    EXPECT_TRUE(Renumbered(*problem, same) ==
                Renumbered(ReadProblem(path.replace_extension(".opb")).value(), sorted))
        << path;
  }
}

TEST(FormatTest, TakesNoQuboForACutInSilence) {
  const std::string text = "2 1\n1 2 -3\n";
  EXPECT_THAT(Describe(text, "a.qubo"), HasSubstr("--format=bq if they count once"));
  EXPECT_THAT(Describe("0 1 -3\n1 2 1\n", "a.ising"), HasSubstr("--format=coo-spin"));
  EXPECT_EQ(Describe("p qubo 0 2 0 1\n0 1 -3\n", "a.qubo"), "min -3 x0 x1; x0; x1");
  EXPECT_THAT(Warnings(text, "my_qubo.txt"), HasSubstr("read as a graph to cut"));
  EXPECT_THAT(Warnings("# A QUBO\n" + text), HasSubstr("read as a graph to cut"));
}

TEST(FormatTest, SaysWhatAnUnsupportedFileLooksLike) {
  ExpectRefusals("", {{"MARKOV\n2\n2 2\n1\n2 0 1\n4\n1 2 3 1\n", "in UAI's format"},
                      {"p wcnf 2 1 9\n3 1 -2 0\n", "WCNF, which is not supported; write it as OPB"},
                      {"c new\n3 1 0\nh 1 -2 0\n", "WCNF"},
                      {"NAME: t\nNODE_COORD_SECTION\n1 5 7\n2 3 4\n", "TSPLIB"},
                      {"#\n# GMT Mon Jan 1\n# \n0 1\n1 2\n2\n", "adjacency lists"},
                      {R"({"nodes": [], "edges": []})", "NetworkX's node-link data"},
                      {R"({"Q": 1})", "the only other JSON that is read is dimod's"},
                      {"DIMODCQM\x02", "dimod.lp.dump"}});
  EXPECT_THAT(Describe("3 1 0\n2 2 0\n", "a.WCNF.gz"), HasSubstr("WCNF"));
  EXPECT_THAT(Describe("max: 3 x + 2 y;\nc: x + y <= 4;\n", "a.lp"), HasSubstr("lp_solve"));
}

}  // namespace
}  // namespace cornercut::formats
