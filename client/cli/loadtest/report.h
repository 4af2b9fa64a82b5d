// The result of a load test, as a table, JSON or a web page.

#ifndef CORNERCUT_CLIENT_CLI_LOADTEST_REPORT_H_
#define CORNERCUT_CLIENT_CLI_LOADTEST_REPORT_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "client/cli/loadtest/load.h"

namespace cornercut::cli {

struct Report {
  std::string server;
  bool stream = false;
  bool inline_functions = false;
  bool sweep = false;
  std::vector<std::string> request_names;
  Measurement warmup;
  // One, unless it is a sweep.
  std::vector<Measurement> steps;

  // The step whose rates and latencies stand for the test.
  const Measurement& headline() const { return steps[FindKnee(steps)]; }
};

// Over all steps. Of the warm-up only wrong replies count, as none is excusable.
struct Totals {
  int64_t requests = 0;
  int64_t errors = 0;
  std::map<std::string, ErrorTally> errors_by_status;
};
Totals Sum(const Report& report);

// What the text and the page share: a line on what was run, a table whose first
// row is its heading, and remarks on the result.
std::string Caption(const Report& report);
std::vector<std::vector<std::string>> StepTable(const Report& report);
std::vector<std::string> Remarks(const Report& report);

std::string TextReport(const Report& report);
std::string JsonReport(const Report& report);
// Needs no other file and no script.
std::string HtmlReport(const Report& report);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_LOADTEST_REPORT_H_
