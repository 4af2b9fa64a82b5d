#include "client/formats/input.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <zlib.h>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "client/cli/request_file.h"
#include "tests/client/formats/describe.h"

namespace cornercut::formats {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

std::string Gzip(std::string text) {
  z_stream stream = {};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string bytes(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_out = bytes.size();
  deflate(&stream, Z_FINISH);
  bytes.resize(stream.total_out);
  deflateEnd(&stream);
  return bytes;
}

// ASCII as UTF-16 or UTF-32.
std::string Widen(const std::string& text, size_t width, bool big_endian) {
  std::string bytes(text.size() * width, '\0');
  for (size_t i = 0; i < text.size(); ++i)
    bytes[i * width + (big_endian ? width - 1 : 0)] = text[i];
  return bytes;
}

// The ways to save any text file.
std::vector<std::string> SavedForms(const std::string& text) {
  const auto replace = [&text](const char* from, const std::string& to) {
    return absl::StrReplaceAll(text, {{from, to}});
  };
  return {
      replace("\n", "\r\n"),
      replace("\n", "\r"),
      replace("\n", " \n\n  "),
      replace(" ", "\t"),
      replace(" ", "\u00a0"),
      replace("-", "\u2212"),
      replace(" ", std::string(20'000, ' ')),
      text.substr(0, text.size() - 1),
      text + "\x1a",
      "\xef\xbb\xbf" + text,
      "\xff\xfe" + Widen(replace("\n", "\r\n"), 2, false),
      "\xfe\xff" + Widen(text, 2, true),
      Widen(text, 2, false),
      Widen(text, 2, true),
      std::string("\xff\xfe\0\0", 4) + Widen(text, 4, false),
      Gzip(text),
      Gzip(text.substr(0, 7)) + Gzip(text.substr(7)) + std::string(9, '\0'),
      Gzip("\xff\xfe" + Widen(text, 2, false)),
  };
}

TEST(InputTest, EverySavedFormOfAProblemGivesTheSameResult) {
  for (const std::string text : {
           "3 2\n1 2 -1\n2 3 4\n",
           "2 2 1 1e-3\n1 -1\n0 2\n",
           "minimize\n-2 x y + x\nsubject to\nx + y >= 1\nbinary\nx y\nend\n",
           "min\nobj: - x + [ 4 x * y ] / 2\nst\nx + y >= 1\nbin\nx y\nend\n",
           "name\nrows\n n o\n g r\ncolumns\n x o -1 r 1\nrhs\n s r 1\nbounds\n bv s x\nendata\n",
           "demo\nlbn\nminimize\n2\n-1\n0\n0\n1e30\n",
           "p qubo 0 2 1 1\n0 0 -1\n0 1 2\n",
           "# vartype=spin\n0 0 -1\n0 1 2\n",
           "p edge 3 2\ne 1 2\ne 2 3\n",
           "%%matrixmarket matrix coordinate real symmetric\n2 2 1\n2 1 -3\n",
           "source, target, weight\na, b, -1\nb, c, 2\n",
           "-1 2 0\n2 3 0\n0 0 4\n",
           "name, a, b\na, 0, 2\nb, 2, 0\n",
           "1\n2 2\n1 1 -4\n1 2 3\n",
           "2\n0 1\n2 0\n0 -3\n5 0\n",
           "min: -1 x1 ~x2 ;\n+1 x1 +1 x2 >= 1 ;\n",
       }) {
    const std::string expected = Describe(text);
    ASSERT_THAT(expected, Not(HasSubstr("file:")));
    for (const std::string& bytes : SavedForms(text)) EXPECT_EQ(Describe(bytes), expected);
    EXPECT_EQ(Describe("Donn\xe9\x65s du 3 mai\n" + text), expected);
    EXPECT_EQ(Describe("2024-05-03 export\n" + text), expected);
    EXPECT_EQ(Describe("# made by hand\n" + text + "# the end\n"), expected);
    EXPECT_EQ(absl::AsciiStrToLower(Describe(absl::AsciiStrToUpper(text))), expected);
  }
}

TEST(InputTest, NamesAreUtf8) {
  const std::string expected = "min +1 café; café";
  EXPECT_EQ(Describe("min\ncafé\nbin café\nend"), expected);
  EXPECT_EQ(Describe("min\ncaf\xe9\nbin caf\xe9\nend"), expected);
}

TEST(InputTest, RefusesWhatIsNotText) {
  const std::string zipped = Gzip("3 2\n1 2 -1\n2 3 4\n");
  std::string damaged = zipped;
  damaged[damaged.size() - 6] ^= 1;
  EXPECT_EQ(Describe(zipped.substr(0, zipped.size() - 3)), "file: the gzip data is cut short");
  EXPECT_EQ(Describe(damaged), "file: the gzip data is damaged");
  EXPECT_EQ(Describe(" \r\n"), "file: is empty");
  EXPECT_THAT(Describe("PK\x03\x04"), HasSubstr("compressed with zip"));
  EXPECT_THAT(Describe(std::string("3 2\n\0", 5)), HasSubstr("zero byte"));
  EXPECT_THAT(Describe("\xff\xfe\x31"), HasSubstr("damaged UTF-16"));
  EXPECT_THAT(ReadBytes(".").status().ToString(), HasSubstr(".: Is a directory"));
}

TEST(RequestFileTest, EverySavedFormGivesTheSameRequest) {
  const std::string text =
      "{\"corner\": {\"apex\": [0.5, -1],\n\"ray_starts\": [0]},\n"
      "\"options\": {\"families\": [\"family_split\"]}}\n";
  for (const std::string& bytes : SavedForms(text)) {
    const absl::StatusOr<v1::SeparateRequest> request = cli::ParseRequest(bytes, "file");
    ASSERT_TRUE(request.ok()) << request.status();
    EXPECT_EQ(cli::ToJson(*request), R"({"corner":{"apex":[0.5,-1],"rayStarts":[0]},)"
                                     R"("options":{"families":["FAMILY_SPLIT"]}})"
                                     "\n");
  }
}

TEST(RequestFileTest, RefusesWhatWouldShiftAnArray) {
  const auto error = [](const std::string& text) {
    return cli::ParseRequest(text, "file").status().ToString();
  };
  EXPECT_THAT(error(R"({"corner": {"apex": [1, null]}})"), HasSubstr("'apex' holds a null"));
  EXPECT_THAT(error(R"({"corner": {"apex": [[1], [2]]}})"), HasSubstr("'apex' holds a list"));
  EXPECT_THAT(error(R"({"corner": {"rayStarts": [0], "ray_starts": [1]}})"),
              HasSubstr("'ray_starts' is given twice"));
  EXPECT_THAT(error(R"({"corner": {"apx": [1]}})"), HasSubstr("apx"));
  EXPECT_THAT(error("{\n\"corner\": {,}}"), HasSubstr("line 2"));
  EXPECT_THAT(error("[]"), HasSubstr("one object"));
}

TEST(RequestFileTest, RefusesTooManyEntriesBeforeParsingThem) {
  std::string text = R"({"function": {"maxCut": {"tails": [)";
  text.append(10'000'000, ',');
  EXPECT_THAT(cli::ParseRequest(text, "file").status().ToString(),
              HasSubstr("'tails' has more entries than the limit of 10000000"));
}

TEST(InputTest, CountsLinesAcrossLongBlanks) {
  EXPECT_THAT(Describe(std::string(1000, '\n') + "2 1" + std::string(300, '\r') + "  1 3 1"),
              HasSubstr("line 1301: vertex 3"));
}

}  // namespace
}  // namespace cornercut::formats
