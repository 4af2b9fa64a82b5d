// Dense matrices, .npy, .bq, .sg, OR-Library's bqp and QAPLIB.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <random>

#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;

constexpr int kSide = 5;
using Square = std::array<std::array<int, kSide>, kSide>;

Square RandomSquare(std::mt19937& random) {
  Square square = {};
  for (auto& row : square) {
    for (int& entry : row) entry = static_cast<int>(random() % 11) - 5;
  }
  return square;
}

std::string RowsOf(const Square& square) {
  std::string text;
  for (const auto& row : square) absl::StrAppend(&text, absl::StrJoin(row, " "), "\n");
  return text;
}

// The entries whose column is at least `offset` beyond their row, below their count line.
std::string EntriesOf(const Square& square, int offset) {
  std::string text;
  for (int i = 0; i < kSide; ++i) {
    for (int j = std::max(i + offset, 0); j < kSide; ++j) {
      absl::StrAppend(&text, i + 1, " ", j + 1, " ", square[i][j], "\n");
    }
  }
  return absl::StrCat(kSide, " ", std::ranges::count(text, '\n'), "\n", text);
}

double ObjectiveAt(const Problem& problem, const std::vector<double>& x) {
  double sum = 0;
  for (const Term& term : problem.objective) {
    if (std::ranges::all_of(term.variables, [&](int32_t j) { return x[j] == 1; }))
      sum += term.coefficient;
  }
  return sum;
}

// `part` gives what the entry i j adds to the objective, from its value and from x_i and x_j.
template <typename Part>
void ExpectObjective(const Problem& problem, bool maximize, const Square& square, Part part) {
  EXPECT_EQ(problem.maximize, maximize);
  for (int bits = 0; bits < 1 << kSide; ++bits) {
    std::vector<double> x(kSide);
    for (int i = 0; i < kSide; ++i) x[i] = bits >> i & 1;
    double expected = 0;
    for (int i = 0; i < kSide; ++i) {
      for (int j = 0; j < kSide; ++j) expected += square[i][j] * part(i, j, x[i], x[j]);
    }
    ASSERT_EQ(ObjectiveAt(problem, x), expected) << problem.format << " " << bits;
  }
}

TEST(MatrixTest, EachFormatAgreesWithItsDefinitionAtEveryPoint) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 5; ++trial) {
    const Square q = RandomSquare(random);
    const auto once = [](int /*i*/, int /*j*/, double x, double y) { return x * y; };
    ExpectObjective(ParseProblem(RowsOf(q), "f").value(), false, q, once);
    ExpectObjective(ParseProblem(EntriesOf(q, -kSide), "f.bq").value(), false, q, once);
    ExpectObjective(ParseProblem(EntriesOf(q, 1), "f.sg").value(), false, q,
                    [](int i, int j, double x, double y) { return i >= j   ? 0
                                                                  : x == y ? -1
                                                                           : 1; });
    const std::string two = "2\n" + EntriesOf(RandomSquare(random), 0) + EntriesOf(q, 0);
    ExpectObjective(
        ParseProblem(two, "f", {.instance = 2}).value(), true, q,
        [](int i, int j, double x, double y) { return i > j ? 0 : (i < j ? 2 : 1) * x * y; });
    Square graph = q;
    for (int i = 0; i < kSide; ++i) {
      for (int j = 0; j < i; ++j) graph[i][j] = q[j][i];
    }
    ExpectObjective(ParseProblem(RowsOf(graph), "f", {"adjacency"}).value(), true, q,
                    [](int i, int j, double x, double y) { return i < j && x != y ? 1 : 0; });
  }
}

TEST(QaplibTest, AgreesWithItsDefinitionAtEveryPermutation) {
  std::mt19937 random(2);
  const Square a = RandomSquare(random);
  const Square b = RandomSquare(random);
  const Problem problem = ParseProblem("5\n\n" + RowsOf(a) + "\n" + RowsOf(b), "f.dat").value();
  EXPECT_FALSE(problem.maximize);
  std::array<int, kSide> place = {};
  std::iota(place.begin(), place.end(), 0);
  do {
    std::vector<double> x(problem.variables.size());
    int cost = 0;
    for (int i = 0; i < kSide; ++i) {
      x[i * kSide + place[i]] = 1;
      for (int j = 0; j < kSide; ++j) cost += a[i][j] * b[place[i]][place[j]];
    }
    ASSERT_EQ(ObjectiveAt(problem, x), cost);
  } while (std::ranges::next_permutation(place).found);
}

TEST(QaplibTest, TakesLineEndsAnywhereAndCountsItsEntries) {
  for (const char* text : {"2\n0 1\n2 0\n0 3\n5 0\n", "2 11\n0 1 2 0 0\n3 5 0\n"}) {
    EXPECT_EQ(Describe(text),
              "min +13 x1_1 x2_2 +11 x1_2 x2_1; facility1: 1 <= +1 x1_1 +1 x1_2 <= 1"
              "; location1: 1 <= +1 x1_1 +1 x2_1 <= 1; facility2: 1 <= +1 x2_1 +1 x2_2 <= 1"
              "; location2: 1 <= +1 x1_2 +1 x2_2 <= 1; x1_1; x1_2; x2_1; x2_2");
  }
  std::string dense = "60\n";
  for (int k = 0; k < 2 * 60 * 60; ++k) dense += "1\n";
  ExpectRefusals("qaplib", {{"2\n0 1\n2 0\n0 3\n5\n", "have 8 entries, but the file has 7"},
                            {"1\n1 2 3\n", "but the file has more"},
                            {"1001\n", "facilities are more than the limit of 1000"},
                            {"1\n1e60 1e60\n", "a product is beyond 1e100"},
                            {"1\n999999999 999999999\n", "has too many digits"},
                            {dense, "products are more than the limit"}});
}

TEST(BqpTest, NeedsAnInstanceOnlyWhereThereAreSeveral) {
  EXPECT_EQ(Describe("1\n2 2\n1 1 4\n1 2 -3\n"), "max +4 x1 -6 x1 x2; x1; x2");
  const char* two = "2\n1 1\n1 1 4\n1 1\n1 1 5\n";
  EXPECT_THAT(Describe(two), HasSubstr("holds 2 problems; choose one with --instance"));
  EXPECT_THAT(Warnings(two, "f", {.instance = 3}), HasSubstr("from 1 to 2"));
  EXPECT_THAT(Warnings("2\n1 1\n1 1 4\n", "f", {.instance = 1}), HasSubstr("the file ends before"));
  EXPECT_THAT(Warnings("2 1\n1 2 3\n", "f", {.instance = 2}), HasSubstr("holds one problem"));
}

TEST(SpinGlassTest, ReportsSpinsAndHasNoField) {
  EXPECT_TRUE(ParseProblem("2 1\n1 2 3\n", "f.gsg")->spin);
  ExpectRefusals("sg", {{"2 1\n1 1 3\n", "line 2: a spin is coupled to itself"}});
}

TEST(DenseTest, ReadsEverySpellingOfOneMatrix) {
  for (const char* text : {
           "-1,2,0\n0.5,3,0\n0,0,4\n",
           "3\n-1 2 0\n0.5 3 0\n0 0 4\n",
           "# Q\n-1.0e+00 2.0e+00 0\n5.0e-01 3 0\n0 0 4\n",
           "My matrix;;;\n;;;\n;-1;2;0\n;0,5;3;0\n;0;0;4\nThe end\n",
           "[[-1, 2, 0], [0.5, 3, 0], [0, 0, 4]]",
           "[[-1.   2.\n   0. ]\n [ 0.5  3.   0. ]\n [ 0.   0.   4. ]]\n",
           "[-1 2 0; 0.5 3 0; 0 0 4];\n",
           "x1,x2,x3\n-1,2,0\n0.5,3,0\n0,0,4\n",
           "\"\",\"x1\",\"x2\",\"x3\"\n\"1\",-1,2,0\n\"2\",0.5,3,0\n\"3\",0,0,4\n",
           "name,x1,x2,x3\nx3,0,0,4\nx1,-1,2,0\nx2,0.5,3,0\n",
           "x1 x2 x3\nx1 -1 2 0\nx2 0.5 3 0\nx3 0 0 4\n",
           ",0,1,2\nx1,-1,2,0\nx2,0.5,3,0\nx3,0,0,4\n",
           "x1\t-1\t2\t0\nx2\t0.5\t3\t0\nx3\t0\t0\t4\n",
       }) {
    EXPECT_EQ(Describe(text), "min -1 x1 +2.5 x1 x2 +3 x2 +4 x3; x1; x2; x3") << text;
  }
  for (const char* text : {",0,1\n1,0,3\n0,-1,2\n", "0,1\n-1,2\n0,3\n", "  0 1\n0 -1 2\n1 0 3\n"}) {
    EXPECT_EQ(Describe(text, "f", "matrix"), "min -1 0 +2 0 1 +3 1; 0; 1") << text;
  }
  EXPECT_EQ(Describe("[[-1, 2], [0, 3]]", "q.json"), "min -1 x1 +2 x1 x2 +3 x2; x1; x2");
  EXPECT_EQ(Describe("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 -1\n2 1 3\n", "f",
                     "matrix"),
            "min -1 x1 +6 x1 x2; x1; x2");
}

TEST(DenseTest, SaysWhatElseATableCouldBe) {
  EXPECT_EQ(Describe("0 1 2\n1 0 0\n2 0 0\n"),
            "max +3 x1 -2 x1 x2 -4 x1 x3 +1 x2 +2 x3; x1; x2; x3");
  EXPECT_THAT(Warnings("0 1 2\n1 0 0\n2 0 0\n"), HasSubstr("is read as the weights of a graph"));
  EXPECT_THAT(Warnings("-1 2\n2 3\n"), HasSubstr("is read as Q in x'Qx"));
  EXPECT_EQ(Warnings("-1 2\n2 3\n", "f", {"matrix"}), "");
  EXPECT_THAT(Warnings("x1,x2,x3\n1,2,3\n4,5,6\n7,8,9\n"),
              HasSubstr("not read as a square matrix"));
  EXPECT_THAT(Warnings("3 4 1 2\n1 0 0 0\n0 1 0 0\n0 0 1 1\n"), HasSubstr("not read as a square"));
  EXPECT_EQ(Warnings("source,target,weight\n0,1,2\n1,2,3\n2,3,4\n"), "");
  EXPECT_EQ(Warnings("3 3\n1 2 3\n2 3 1\n3 1 2\n"), "");
  EXPECT_EQ(Warnings("3 2\n2 1 5\n3 1 -4\n"), "");
  ExpectRefusals("", {{"0 1 2\n1 2 3\n2 3 4\n", "could be a dense matrix or an edge list"},
                      {"0 -1\n-1 0\n", "could be a QUBO or a graph"},
                      {"1 2 3\n0 4 5\n0 0 6\n", "for a dense matrix, pass --format=matrix"},
                      {"n/a 2 0 0\n2 6 7 8\n0 7 2 3\n0 8 3 7\n", "line 1: 'n/a' is not a number"},
                      {"1 2 3 4 5\n6 7 8 9 1\n", "has 2 rows and 5 columns"},
                      {"3\n1 2 3\n4 5 6\n", "after a lone number n, expected n rows"}});
}

TEST(DenseTest, NamesTheLineAndTheCause) {
  std::string wide;
  for (int k = 0; k < 4000; ++k) wide += "0 ";
  ExpectRefusals("matrix", {{"1 2 3\n4 5\n7 8 9\n", "line 2: this row of the matrix has 2 cells"},
                            {"1,2,3\n,5,6\n7,8,9\n", "line 2: a cell of the matrix is empty"},
                            {"1 2 3\n4 nan 6\n7 8 9\n", "line 2: 'nan' is out of range"},
                            {"3\n1 2 3\n4 5 6\n", "line 1: this gives the matrix the size '3'"},
                            {"1 2\n3 4\n5 6\n", "has 3 rows and 2 columns"},
                            {"5 2 3\n4 5 6\n", "has 2 rows and 3 columns"},
                            {",a,b\na,1,2\nc,3,4\n", "line 3: the label 'c' must be"},
                            {",a,b\na,1,2\na,3,4\n", "line 3: the label 'a' must be"},
                            {"1,234;2\n3;4\n", "could part decimals or thousands"},
                            {"words\n", "no line holds numbers"},
                            {wide, "columns are more than the limit of 3162"}});
}

std::string Npy(const std::string& type, const std::string& shape, const std::string& data = "") {
  const std::string header =
      "{'descr': '" + type + "', 'fortran_order': False, 'shape': (" + shape + "), }\n";
  return std::string("\x93NUMPY\x01") + '\0' + static_cast<char>(header.size()) + '\0' + header +
         data;
}

template <typename Number>
std::string BytesOf(std::initializer_list<Number> numbers,
                    std::endian order = std::endian::little) {
  std::string data;
  for (const Number number : numbers) {
    auto bytes = std::bit_cast<std::array<char, sizeof(Number)>>(number);
    if (order != std::endian::native) std::ranges::reverse(bytes);
    data.append(bytes.begin(), bytes.end());
  }
  return data;
}

TEST(NpyTest, ReadsEachTypeOfNumber) {
  for (const std::string& bytes : {
           Npy("<f8", "2, 2", BytesOf({-1.0, 0.25, 1.75, 3.0})),
           Npy(">f4", "2, 2", BytesOf({-1.0F, 0.25F, 1.75F, 3.0F}, std::endian::big)),
           Npy("<i8", "2, 2", BytesOf<int64_t>({-1, 300, -298, 3})),
           Npy("|i1", "2, 2", BytesOf<int8_t>({-1, 4, -2, 3})),
       }) {
    EXPECT_EQ(Describe(bytes), "min -1 x1 +2 x1 x2 +3 x2; x1; x2");
  }
  EXPECT_EQ(Describe(Npy("|b1", "2, 2", BytesOf<uint8_t>({0, 1, 1, 0}))),
            "max +1 x1 -2 x1 x2 +1 x2; x1; x2");
  for (const double value : {0.1 + 0.2, 1e-300, 12345678901234567e3}) {
    EXPECT_EQ(ParseProblem(Npy("<f8", "1, 1", BytesOf({value})), "f")->objective[0].coefficient,
              value);
  }
  ExpectRefusals("",
                 {{Npy("<f8", "2, 2", BytesOf({1.0})), "is cut short"},
                  {Npy("<f8", "5, 3"), "has the shape '5, 3'"},
                  {Npy("<f8", "4,"), "only a square matrix"},
                  {Npy("|O", "2, 2"), "has the type '|O'"},
                  {Npy("<f8", "9999, 9999"), "more rows than the limit"},
                  {Npy("<f8", "1, 1", BytesOf({kInfinity})), "not finite"},
                  {Npy("<i8", "1, 1", BytesOf<int64_t>({9007199254740993})), "too many digits"}});
}

}  // namespace
}  // namespace cornercut::formats
