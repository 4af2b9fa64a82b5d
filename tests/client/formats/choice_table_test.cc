// The tables of facility location, coverage, entropy and designs, and what a user adds to them.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "client/formats/named_model.h"
#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

v1::Function FunctionIn(const std::string& text, const std::string& format) {
  return ParseModel(text, "f", {.format = format}).value().model.constraints(0).function();
}

TEST(ChoiceTableTest, AStrayWordInTheFirstColumnIsNoLabel) {
  for (const char* format : {"facility-location", "coverage", "d-optimal", "entropy", "matrix"}) {
    const auto read =
        ParseModel("a,b,c\nn/a,0.2,0.1\n0.2,1,0.3\n0.1,0.3,1\n", "f", {.format = format});
    EXPECT_EQ(read.status().message(), "f: line 2: 'n/a' is not a number") << format;
  }
}

TEST(ChoiceTableTest, ReadsNamesAndLabelsAsProgramsWriteThem) {
  const std::pair<const char*, const char*> tables[] = {
      {"1.5,0,2\n0,3,0\n", "x1; x2; x3"},
      {"a,b,c\n1.5,0,2\n0,3,0\n", "a; b; c"},
      {",a,b,c\n0,1.5,0,2\n1,0,3,0\n", "a; b; c"},
      {"customer;7;8;9\nBern;1,5;0;2\nChur;0;3;0\n", "7; 8; 9"},
      {"\"a\" \"b\" \"c\"\n\"1\" 1.5 0 2\n\"2\" 0 3 0\n", "a; b; c"},
      {"id\ta\tb\tc\n17\t1.5\t0\t2\n4\t0\t3\t0\n", "a; b; c"},
      {"Bern,1.5,0,2\nChur,0,3,0\n", "x1; x2; x3"},
      {"0,1,2\n1.5,0,2\n0,3,0\n", "0; 1; 2"},
      {"a,Weight,b,c\n0.75,2,0,1\n0,3,1,0\n", "a; b; c"}};
  for (const auto& [text, names] : tables) {
    SCOPED_TRACE(text);
    EXPECT_EQ(Describe(text, "f", "facility-location"), std::string("max; ") + names);
    const v1::FacilityLocation table = FunctionIn(text, "facility-location").facility_location();
    EXPECT_THAT(table.values(), ElementsAre(1.5, 2, 3));
    EXPECT_THAT(table.variables(), ElementsAre(0, 2, 1));
    EXPECT_THAT(table.row_starts(), ElementsAre(0, 2, 3));
  }
}

TEST(ChoiceTableTest, ReadsEachKind) {
  for (const v1::Function& function :
       {FunctionIn("a,b,weight\n1,0,4\n0,0.5,5\n0,0,6\n", "coverage"),
        FunctionIn("4,5,6\n1,0\n0,0.5\n0,0\n", "weighted-coverage")}) {
    EXPECT_THAT(function.coverage().chances(), ElementsAre(1, 0.5));
    EXPECT_THAT(function.coverage().weights(), ElementsAre(4, 5, 6));
  }
  EXPECT_THAT(FunctionIn(",a,b\nb,1,3\na,2,1\n", "entropy").entropy().covariance(),
              ElementsAre(2, 1, 1, 3));
  EXPECT_EQ(Describe("run,one,x\nlow,1,-1\nhigh,1,1\n", "f", "d-optimal"),
            "max; low; high in dimension 2 with 1e-06: 1 -1 1 1");
}

TEST(ChoiceTableTest, NamesTheFault) {
  ExpectRefusals("coverage", {{"0,1\n0.5,1.2\n", "line 2: the chance 1.2 is not from 0 to 1"},
                              {"0,1\n1\n", "line 2: this row has 1 cells, but line 1 has 2"},
                              {"1,0,1\n1,,0\n", "line 2: a cell of the table is empty"},
                              {"a,a\n0,1\n", "two choices have the name 'a'"},
                              {"a,b,c\n0,1\n", "line 1: this row names 3 columns"},
                              {"a,weight\n1,-2\n", "line 2: this row's weight is -2"},
                              {"1,0\nnan,1\n", "line 2:"},
                              {"a,b\n", "found no row of numbers"}});
  ExpectRefusals("facility-location", {{"1,2\n3,-4\n", "line 2: the value -4 is negative"}});
  ExpectRefusals("weighted-coverage",
                 {{"1,2,3\n0,1\n", "line 1: this row has 3 weights, but 1 items"}});
}

TEST(ChoicesTest, ReplicatesBecomeCopiesThatAColumnCounts) {
  const NamedModel named = ParseModel("2 1 1 0.5\n3\n4\n", "f.design",
                                      {.budget = 4, .replicates = 2, .fixed = {"x2", "x2", "x2"}})
                               .value();
  EXPECT_EQ(named.own_columns, 2);
  EXPECT_THAT(named.model.constraints(0).function().d_optimal().columns(),
              ElementsAre(3, 3, 4, 4, 4));
  EXPECT_THAT(named.model.lower_bounds(), ElementsAre(0, 3, 0, 0, 1, 1, 1, -kInfinity));
  EXPECT_THAT(named.model.rows().upper(), ElementsAre(0, 0, 4));
}

TEST(ChoicesTest, NamesWhatCannotBeDone) {
  const auto refusal = [](ReadOptions options) {
    if (options.format.empty()) options.format = "coverage";
    return Warnings("a,b\n1,0\n", "f", options);
  };
  EXPECT_THAT(refusal({.budget = 3}), HasSubstr("cannot choose 3 of 2"));
  EXPECT_THAT(refusal({.replicates = 2}), HasSubstr("only for a design"));
  EXPECT_THAT(refusal({.fixed = {"c"}}), HasSubstr("'c', which is no choice"));
  EXPECT_THAT(refusal({.fixed = {"a", "a"}}), HasSubstr("more often than"));
  EXPECT_THAT(refusal({.budget = 1, .fixed = {"a", "b"}}), HasSubstr("must be at least 2"));
  EXPECT_THAT(Warnings("2 1\n1 2 1\n", "f", {.budget = 1}), HasSubstr("are for a design"));
  EXPECT_THAT(Warnings("1,2\n", "f.csv", {.budget = 1}),
              HasSubstr("pass --format=facility-location"));
}

}  // namespace
}  // namespace cornercut::formats
