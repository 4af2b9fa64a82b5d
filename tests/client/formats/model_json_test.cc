#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "client/formats/named_model.h"
#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;

// With two binary columns and a continuous one.
std::string ModelWith(const std::string& fields) {
  return R"({"lower_bounds": [0, 0, "-Infinity"], "upperBounds": [1, 1, 1e20], )"
         R"("integerColumns": [0, 1], )" +
         fields + "}";
}

TEST(ModelJsonTest, TurnsProductsAndFunctionsIntoRows) {
  EXPECT_EQ(Describe(ModelWith(
                R"("objective": {"coefficients": [0.1, 0.2], "termStarts": [0, 2, 4],
                                 "variables": [0, 1, 1, 0]},
                   "constraints": [{"function": {"numVariables": 2, "maxCut": {"tails": [0],
                       "heads": [1], "weights": [2]}}, "xColumns": [1, 0],
                       "t": {"columns": [2], "coefficients": [1], "constant": 3}}])")),
            "min +0.3 x1 x2; c1: 3 <= +2 x1 -4 x1 x2 +2 x2 -1 x3 <= inf; x1; x2; x3 real -inf inf");
  const std::string product =
      ModelWith(R"("products": {"columns": [2], "factorStarts": [0, 2], "factors": [0, 1]})");
  EXPECT_EQ(Describe(R"({"names": ["a", "b,\"}"], "model": )" + product + "}"),
            "min; c1: 0 <= -1 a b,\"} +1 x3 <= 0; a; b,\"}; x3");
}

TEST(ModelJsonTest, NamesTheField) {
  const auto objective = [](const std::string& starts, const std::string& variables) {
    return ModelWith(absl::StrCat(R"("objective": {"coefficients": [1], "termStarts": )", starts,
                                  R"(, "variables": )", variables, "}"));
  };
  ExpectRefusals("model", {
                              {"{}", "the field lower_bounds is empty"},
                              {objective("[0, 1]", "[3]"), "objective.variables holds 3"},
                              {objective("[0, 2]", "[0]"), "objective.term_starts must start"},
                              {objective("[0, 2]", "[0, 2]"), "has column 2 in a product"},
                              {ModelWith(R"("incomplete": true)"), "the field incomplete"},
                              {ModelWith(R"("rows": {"lower": [0]})"), "rows.upper has 0 entries"},
                              {ModelWith(R"("minimize": true)"), "minimize"},
                          });
  EXPECT_THAT(Describe(R"({"name": [], "model": )" + ModelWith(R"("maximize": true)") + "}"),
              HasSubstr("the field 'name' is none of"));
}

TEST(ModelJsonTest, HoldsADesignWhoseBlocksAreMatrices) {
  const auto design = [](const std::string& counts) {
    return R"({"lowerBounds": [0, 0, -1e20], "upperBounds": [1, 1, 1e20], "maximize": true,
        "objective": {"coefficients": [1], "termStarts": [0, 1], "variables": [2]},
        "rows": {"starts": [0, 2], "columns": [0, 1], "values": [1, 1], "lower": [1], "upper": [1]},
        "constraints": [{"xColumns": [0, 1], "t": {"columns": [2], "coefficients": [1]},
          "function": {"numVariables": 2, "dOptimal": {"dimension": 2, "regularization": 0.5,
            "columns": [1, 2, 3, 4, 5, 6], "columnCounts": )" +
           counts + "}}}]}";
  };
  const NamedModel named = ParseModel(design("[2, 1]"), "f").value();
  const v1::DOptimal& function = named.model.constraints(0).function().d_optimal();
  EXPECT_THAT(function.column_counts(), ::testing::ElementsAre(2, 1));
  EXPECT_THAT(function.columns(), ::testing::ElementsAre(1, 2, 3, 4, 5, 6));
  ExpectRefusals("model", {{design("[2, 2]"), "columns has 6 entries, but must have 8"},
                           {design("[3]"), "column_counts has 1 entries"},
                           {design("[4, -1]"), "column_counts holds -1"}});
}

}  // namespace
}  // namespace cornercut::formats
