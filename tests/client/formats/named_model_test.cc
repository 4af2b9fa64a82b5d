#include "client/formats/named_model.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace cornercut::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(NamedModelTest, PutsTheFilesOwnColumnsFirst) {
  const NamedModel named = ParseModel("min: 2 a\n+3 ~a ~b ~c ;\n+1 a +1 b >= 1 ;\n", "f").value();
  EXPECT_EQ(named.format, "opb");
  EXPECT_THAT(named.own_names(), ElementsAre("a", "b", "c"));
  EXPECT_EQ(named.lines[1], 2);
  EXPECT_EQ(named.model.lower_bounds_size(), 6);
  EXPECT_EQ(named.names.size(), 6);

  const NamedModel design = ParseModel("2 1 1 0.5\n3\n4\n", "f.design").value();
  EXPECT_EQ(design.own_columns, 2);
  EXPECT_EQ(design.names.size(), 3);
  EXPECT_THAT(design.model.constraints(0).function().d_optimal().columns(), ElementsAre(3, 4));
}

TEST(NamedModelTest, TakesASenseOnlyWhereTheFileStatesNoOther) {
  const auto sense_of = [](const std::string& text, Sense sense) -> std::string {
    const absl::StatusOr<NamedModel> named = ParseModel(text, "f", {.sense = sense});
    if (!named.ok()) return named.status().ToString();
    return named->model.maximize() ? "max" : "min";
  };
  const std::string mps = "ROWS\n N cost\nCOLUMNS\n a cost 1\nENDATA\n";
  for (const std::string& text : std::vector<std::string>{"2 1\n1 2 3\n", mps, "+1 a >= 1 ;\n"}) {
    EXPECT_EQ(sense_of(text, Sense::kMinimize), "min") << text;
    EXPECT_EQ(sense_of(text, Sense::kMaximize), "max") << text;
  }
  for (const std::string& text : std::vector<std::string>{"max\n a\nend\n", "OBJSENSE MAX\n" + mps,
                                                          "max: +1 a ;\n", "1 1 1 0.5\n3\n"}) {
    EXPECT_EQ(sense_of(text, Sense::kMaximize), "max") << text;
    EXPECT_THAT(sense_of(text, Sense::kMinimize), HasSubstr("the file asks for a maximum"));
  }
}

}  // namespace
}  // namespace cornercut::formats
