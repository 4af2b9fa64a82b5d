// Runs the real program through a shell, as a user would.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <future>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "client/cli/output.h"
#include "client/formats/input.h"
#include "tests/support/server_process.h"
#include "tests/support/shell.h"

namespace cornercut::cli {
namespace {

using ::cornercut::testing::ServerProcess;
using ::testing::HasSubstr;

// AddressSanitizer reserves terabytes of addresses, so it runs without the cap.
#ifdef __SANITIZE_ADDRESS__
constexpr char kMemoryCap[] = "";
#else
constexpr char kMemoryCap[] = "ulimit -v 1048576; ";
#endif

class ProgramTest : public ::testing::Test {
 protected:
  using Result = testing::ShellResult;

  std::string Path(const std::string& name) const { return scratch_.Path(name); }
  void Write(const std::string& name, const std::string& text) { scratch_.Write(name, text); }

  Result Shell(const std::string& command) {
    return testing::Shell(
        "FIXTURES='" CORNERCUT_SOURCE_DIR "/tests/client/cli/fixtures'; " + command, Path(""));
  }

  nlohmann::json Json(const std::string& command) {
    const Result result = Shell(command);
    EXPECT_EQ(result.exit_code, 0) << command << "\n" << result.errors;
    return nlohmann::json::parse(result.output);
  }

  void ExpectFailure(const std::string& command, int code, const std::string& message) {
    const Result result = Shell(command);
    EXPECT_EQ(result.exit_code, code) << command;
    EXPECT_THAT(result.errors, HasSubstr(message)) << command;
    EXPECT_EQ(result.output, "") << command;
  }

 private:
  const testing::ScratchDirectory scratch_;
};

TEST_F(ProgramTest, HasHelpWithExamplesAndAVersion) {
  for (const char* command :
       {"", "solve", "read", "separate", "generate", "generate corner", "loadtest"}) {
    const Result result = Shell(absl::StrCat("cornercut ", command, " --help"));
    EXPECT_EQ(result.exit_code, 0);
    EXPECT_THAT(result.output, HasSubstr("Examples:\n  cornercut ")) << command;
  }
  EXPECT_EQ(Shell("cornercut --version").output, "cornercut " CORNERCUT_VERSION "\n");
}

TEST_F(ProgramTest, BadUsageIsExitCode2) {
  for (const auto& [arguments, message] : {
           std::pair{"", "Usage"},
           {"generate", "Usage"},
           {"frobnicate", "frobnicate"},
           {"solve", "FILE is required"},
           {"solve a --solver=gurobi", "gurobi"},
           {"solve a --time-limit=nan", "'nan' is not a number"},
           {"separate a --server=nowhere", "HOST:PORT"},
           {"separate a --server ''", "the value is empty"},
           {"separate a --tls", "--tls requires --server"},
           {"loadtest", "--server is required"},
           {"loadtest --server=unix:a --sweep --rate=1", "excludes"},
           {"generate graph --seed=-1", "'-1' is not a whole number"},
           {"generate graph --min-weight=2", "above --max-weight"},
           {"generate graph --vertices=1000000", "must be at most 10000000"},
           {"generate autocorrelation --length=4", "--range is 5, but must be at most 4"},
           {"generate block-design --budget=16", "--budget is 16, but must be at most 15"},
       }) {
    ExpectFailure(absl::StrCat("cornercut ", arguments), 2, message);
  }
}

TEST_F(ProgramTest, BadInputIsExitCode3) {
  ExpectFailure("cornercut solve missing", 3, "missing: No such file");
  ExpectFailure("printf '2 1\\n0 1' | cornercut solve -", 3, "standard input: line 2: vertex 0");
  ExpectFailure("echo '{' | cornercut separate -", 3, "not a SeparateRequest");
  ExpectFailure("echo '{}' | cornercut separate -", 3, "standard input: ");
  ExpectFailure("cornercut loadtest missing --server=unix:socket", 3, "missing: No such file");
}

TEST_F(ProgramTest, FailureAtRunTimeIsExitCode1) {
  ExpectFailure("cornercut generate graph >/dev/full", 1, "No space left");
  ExpectFailure("cornercut generate graph --output=no/such", 1, "cannot write no/such");
  ExpectFailure("cornercut generate corner | cornercut separate - --server=unix:socket", 1,
                "unix:socket: UNAVAILABLE");
}

TEST_F(ProgramTest, RefusesInputPastALimitWithinOneGibibyte) {
  Write("billion.json",
        R"({"function": {"numVariables": 1000000000, "maxCut": {}}, "corner": {}})");
  Write("wide.json", R"({"function": {"numVariables": 1, "dOptimal": {"dimension": 1000000000,
                         "regularization": 1, "columnCounts": [0]}}, "corner": {"apex": [0, 0]}})");
  ASSERT_EQ(Shell("truncate --size=2G huge; head --bytes=8M /dev/zero | gzip >part; "
                  "for i in $(seq 256); do echo part; done | xargs cat >bomb.gz")
                .exit_code,
            0);
  for (const auto& [command, message] : {
           std::pair{"echo 1000000000 0 | cornercut solve -", "1000000000 vertices are more than"},
           {"echo 9 1000000000 | cornercut solve - --format=qubo", "1000000000 entries are more"},
           {"echo 1000000 2000 1 1 | cornercut solve -", "2000000000 matrix entries are more"},
           {"echo 1 2001 1 1 | cornercut solve -", "2001 dimensions are more"},
           {"echo '* #variable= 1000000000' | cornercut solve -", "1000000000 variables are more"},
           {"echo p edge 9 1000000000 | cornercut read -", "1000000000 edges are more"},
           {"echo p qubo 0 1000000000 0 0 | cornercut read -", "1000000000 variables are more"},
           {"printf 'a\\nQBN\\nminimize\\n9\\n1000000000' | cornercut read -",
            "1000000000 quadratic"},
           {"yes 0,1 | head -n 10001000 | cornercut read - --format=edges", "edges are more"},
           {"cornercut solve huge", "holds more than the limit of 256 MiB"},
           {"cornercut solve - </dev/zero", "holds more than the limit of 256 MiB"},
           {"cornercut solve bomb.gz", "decompresses to more than the limit of 256 MiB"},
           {"cornercut separate billion.json", "num_variables"},
           {"cornercut separate wide.json", "dimension"},
       }) {
    ExpectFailure(absl::StrCat(kMemoryCap, command), 3, message);
  }
}

TEST_F(ProgramTest, ReadsBackWhatReadPrints) {
  for (const char* source : {"cornercut generate graph", "cornercut generate gaussian-design",
                             "printf '# vartype=SPIN\\n0 3 0.1'", "echo '2 ~a ~b ~c >= 1;'"}) {
    nlohmann::json first = Json(absl::StrCat(source, " | cornercut read - | tee model.json"));
    first["format"] = "model";
    EXPECT_EQ(Json("cornercut read model.json"), first);
  }
  EXPECT_EQ(Json("cornercut solve model.json --json")["variables"],
            nlohmann::json({"a", "b", "c"}));
}

TEST_F(ProgramTest, WritesASolutionOrLeavesNone) {
  Write("edges.csv", "from,to\nNew York,b\n");
  Write("none.opb", "1 x1 >= 2;");
  Json("cornercut solve edges.csv --json --solution=best.sol");
  EXPECT_THAT(*formats::ReadBytes(Path("best.sol")),
              ::testing::AnyOf("=obj= 1\nNew_York 1\nb 0\n", "=obj= 1\nNew_York 0\nb 1\n"));
  EXPECT_THAT(Shell("cornercut solve none.opb --solution=best.sol").errors,
              HasSubstr("no solution to write"));
  EXPECT_EQ(*formats::ReadBytes(Path("best.sol")), "");
  ExpectFailure("cornercut solve edges.csv --solution=./edges.csv", 2, "other than the problem");
  ExpectFailure("cornercut solve edges.csv --solution=no/such", 1, "cannot write no/such");
}

// Users keep recorded requests, so these two files must never be regenerated.
TEST_F(ProgramTest, RequestsOfFormatVersion1KeepOpening) {
  const nlohmann::json corner = Json("cornercut separate \"$FIXTURES/corner_v1.json\"");
  EXPECT_EQ(corner["cuts"][0]["family"], "FAMILY_ENVELOPE");
  ASSERT_EQ(corner["cuts"][0]["coefficients"].size(), 11);
  // The last ray lowers t alone, by 6 a unit, from a depth of 17.
  EXPECT_NEAR(corner["cuts"][0]["coefficients"][10].get<double>(), 6.0 / 17, 1e-9);
  const nlohmann::json relaxation = Json("cornercut separate \"$FIXTURES/relaxation_v1.json\"");
  EXPECT_EQ(relaxation["outcome"], "OUTCOME_CUTS_FOUND");
  EXPECT_FALSE(relaxation.at("rows").empty());
}

TEST_F(ProgramTest, WaitsForAServerThatIsStarting) {
  const std::string address = "unix:" + Path("socket");
  const nlohmann::json embedded = Json("cornercut generate corner -o a && cornercut separate a");
  auto remote = std::async(std::launch::async, [&] {
    return Json("gzip <a | cornercut separate - --server=" + address);
  });
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  const ServerProcess server({}, address);
  EXPECT_EQ(remote.get().at("cuts"), embedded.at("cuts"));
}

TEST_F(ProgramTest, SolvesEveryKindThatItGenerates) {
  if (Shell("echo 1 0 | cornercut solve - --solver=glpk").exit_code != 0 &&
      std::getenv("CI") == nullptr) {
    GTEST_SKIP() << "built without GLPK";
  }
  const auto optimum = [this](const std::string& kind, const std::string& flags = "") {
    const nlohmann::json result =
        Json("cornercut generate " + kind + " | gzip | cornercut solve - --json " + flags);
    EXPECT_EQ(result["status"], "optimal") << kind;
    return result.at("objective").get<double>();
  };
  const ServerProcess server;
  EXPECT_EQ(optimum("graph --vertices=7 --density=1", "--record=r --server=" + server.address()),
            12);
  EXPECT_EQ(
      optimum("qubo --variables=4 --density=1 --min-weight=-1 --max-weight=-1", "--format=QUBO"),
      -16);
  // Barker's sequence of length 5 has energy 2, and the constant sequence 30.
  EXPECT_EQ(optimum("autocorrelation --length=5 --range=5"), 2 - 30);
  // A cycle on four treatments has four spanning trees.
  EXPECT_NEAR(optimum("block-design --treatments=4"), std::log(4), 1e-4);
  EXPECT_TRUE(std::isfinite(optimum("gaussian-design --vectors=6 --dimension=2")));
  EXPECT_EQ(Json("cornercut loadtest r/*.json --duration=0.2 --warmup=0 --json --server=" +
                 server.address())["errors"],
            0);
}

TEST_F(ProgramTest, LoadTestsAServer) {
  Write("token", "a-token-for-this-test\n");
  const ServerProcess server({"--token-file=" + Path("token")});
  const std::string command =
      "cornercut loadtest --duration=0.2 --warmup=0.05 --server=" + server.address();
  ExpectFailure(command, 1, "UNAUTHENTICATED");
  for (const char* flags : {"", "--stream --rate=200 \"$FIXTURES\"/*.json",
                            "--inline-functions --sweep --concurrency=2 --html=page.html"}) {
    const nlohmann::json result = Json(command + " --token-file=token --json " + flags);
    EXPECT_EQ(result["errors"], 0);
    for (const char* key : {"requests", "requests_per_second", "rays_per_second"}) {
      EXPECT_GT(result.at(key), 0) << key;
    }
    const nlohmann::json& latency = result.at("latency_ms");
    EXPECT_GT(latency.at("p50"), 0);
    EXPECT_LE(latency.at("p50"), latency.at("p99"));
    EXPECT_LE(latency.at("p99"), latency.at("p999"));
  }
  EXPECT_THAT(*formats::ReadBytes(Path("page.html")), HasSubstr("<svg"));
}

}  // namespace
}  // namespace cornercut::cli
