// dimod's JSON and LP.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "absl/strings/str_replace.h"
#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;

// 1 - a - 2.5 b + 4 a b, with one part replaced.
std::string DimodJson(const char* part, const char* replacement) {
  return absl::StrReplaceAll(
      R"({"type": "BinaryQuadraticModel", "version": {"bqm_schema": "3.0.0"}, "use_bytes": false,
          "variable_labels": ["a", "b"], "variable_type": "BINARY", "offset": 1.0, "info": {},
          "linear_biases": [-1.0, -2.5], "quadratic_biases": [4.0], "quadratic_head": [0],
          "quadratic_tail": [1]})",
      {{part, replacement}});
}

TEST(DimodTest, ReadsBinaryAndSpinModelsWithAnyLabels) {
  EXPECT_EQ(Describe(DimodJson(R"("a", "b")", R"(7, ["x", [0, 1]])"), "bqm.json"),
            "min +1 -1 7 +4 7 (x,(0,1)) -2.5 (x,(0,1)); 7; (x,(0,1))");
  // The spins --, +-, -+ and ++ have the energies 8.5, -1.5, -4.5 and 1.5.
  EXPECT_EQ(Describe(DimodJson("BINARY", "SPIN")), "min +8.5 -10 a +16 a b -13 b; a; b");
  EXPECT_TRUE(ParseProblem(DimodJson("BINARY", "SPIN"), "f")->spin);
}

TEST(DimodTest, NamesTheField) {
  ExpectRefusals("",
                 {{DimodJson("BinaryQuadraticModel", "SampleSet"), "holds samples"},
                  {DimodJson("BINARY", "INTEGER"), "variable_type must be"},
                  {DimodJson(R"("a", "b")", R"(1, "1")"), "two labels that are spelled '1'"},
                  {DimodJson("-1.0, ", ""), "linear_biases must be a list of 2 entries"},
                  {DimodJson("[4.0]", "[null]"), "quadratic_biases must hold numbers"},
                  {DimodJson("[1]", "[2]"), "quadratic_tail must hold whole numbers from 0 to 1"},
                  {DimodJson("[1]", "[0]"), "joins a variable to itself"},
                  {DimodJson("offset", "other"), "offset must hold numbers"},
                  {DimodJson("4.0", "NaN"), "not a model of dimod in JSON"}});
}

TEST(DimodTest, ReadsItsNamesInLpButNoSlipOfThePen) {
  const std::string text =
      "Minimize\n obj: - 3 x_0,1 + 2 #;b + [ + 8 x_0,1 * bin ]/2 + 1 \n\nSubject To \n"
      " c: + 1 bin  <= 2.0\n\nBounds\n\nBinary\n bin x_0,1 #;b\nGeneral\n\nEnd";
  const char* expected =
      "min +1 -3 x_0,1 +4 x_0,1 bin +2 #;b; c: -inf <= +1 bin <= 2; x_0,1; #;b; bin";
  EXPECT_EQ(Describe(text), expected);
  EXPECT_EQ(Describe(absl::StrReplaceAll(text, {{" \n", "\n"}}), "f.lp"), expected);
  EXPECT_EQ(Describe("\n\nSubject To \n c: + 1 a  >= 1\n\nBounds\n\nBinary\n a\nGeneral\n\nEnd"),
            "min; c: 1 <= +1 a <= inf; a");
  ExpectRefusals("lp", {{"min\n x + y\nbin\n x,y\nend", "not commas"},
                        {"min\n x + 1,5\nbin\n x\nend", "use a decimal point"}});
}

}  // namespace
}  // namespace cornercut::formats
