// Replays tests/fuzz/corpus through the fuzz targets, which abort on a fault.

#include <gtest/gtest.h>

#include <filesystem>
#include <random>

#include "client/formats/input.h"
#include "client/formats/read_problem.h"
#include "cornercut/v1/bound.pb.h"
#include "tests/fuzz/targets.h"

namespace cornercut::fuzz {
namespace {

// A file whose name starts with "refused" must be, and any other must be accepted
// by its folder's target. Every reader also gets every file, whole and cut short.
TEST(CorpusTest, EveryTargetKeepsItsPromises) {
  std::vector<std::string> formats = formats::FormatNames();
  formats.emplace_back();
  int count = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(CORNERCUT_SOURCE_DIR "/tests/fuzz/corpus")) {
    if (!entry.is_regular_file()) continue;
    const std::string bytes = formats::ReadBytes(entry.path()).value();
    const std::string folder = entry.path().parent_path().filename();
    EXPECT_EQ(folder == "request" ? FuzzRequest(bytes)
              : folder == "bound" ? FuzzBound(bytes)
              : folder == "judge" ? FuzzJudge(bytes)
                                  : FuzzProblem(bytes, folder),
              !entry.path().filename().string().starts_with("refused"))
        << entry.path();
    for (size_t cut = 0; cut < bytes.size(); cut += 7) {
      const std::string_view start(bytes.data(), bytes.size() - cut);
      for (const std::string& format : formats) FuzzProblem(start, format);
      FuzzJson(start);
    }
    ++count;
  }
  EXPECT_GT(count, 0);
}

TEST(CorpusTest, ABoundTakesAnyEditToItsState) {
  std::mt19937 random(1);
  for (const auto& entry :
       std::filesystem::directory_iterator(CORNERCUT_SOURCE_DIR "/tests/fuzz/corpus/bound")) {
    if (entry.path().filename().string().starts_with("refused")) continue;
    v1::BoundRequest request;
    ASSERT_TRUE(DecodeRequest(formats::ReadBytes(entry.path()).value(), request));
    for (int trial = 0; trial < 12; ++trial) {
      std::string edits(3 + 3 * (trial % 3), 0);
      for (char& byte : edits) byte = static_cast<char>(random());
      request.set_state(edits);
      EXPECT_TRUE(FuzzBound(request.SerializeAsString())) << entry.path();
    }
  }
}

}  // namespace
}  // namespace cornercut::fuzz
