#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/loadtest/plot.h"
#include "client/cli/loadtest/report.h"

namespace cornercut::cli {
namespace {

constexpr char kPageHead[] = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>cornercut load test</title>
<style>
:root { color-scheme: light dark; }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 1000px; margin: 2em auto; padding: 0 1em; }
p, li { overflow-wrap: anywhere; }
.table { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: right; padding: .3em .6em; border-bottom: 1px solid #8884; white-space: nowrap; }
.knee { background: #2b7bd622; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 400px), 1fr)); gap: 1.5em; margin: 2em 0; }
figure { margin: 0; }
figcaption { font-weight: 600; }
figcaption span { font-weight: 400; margin-left: .6em; }
text { font-size: 12px; fill: currentColor; opacity: .75; }
path { fill: none; stroke: currentColor; stroke-width: 1.8; stroke-linejoin: round; }
path.grid { stroke: #8884; stroke-width: 1; }
circle { fill: currentColor; }
.s0 { color: #2b7bd6; } .s1 { color: #d9730d; } .s2 { color: #9a5cc6; }
</style>
<h1>cornercut load test</h1>
)";

std::string EscapeHtml(absl::string_view text) {
  return absl::StrReplaceAll(
      text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

// A stretch with no reply has no latency, which is not a latency of 0.
double OrGap(double milliseconds) { return milliseconds > 0 ? milliseconds : std::nan(""); }

std::string SweepPlots(const std::vector<Measurement>& steps) {
  Plot throughput = {.title = "Requests per second", .x_label = "concurrency"};
  for (const Measurement& step : steps) {
    throughput.xs.push_back(throughput.xs.size());
    throughput.x_ticks.push_back({throughput.xs.back(), absl::StrCat(step.load.concurrency)});
  }
  Plot latency = throughput;
  latency.title = "Latency, ms";
  latency.series = {{"p50"}, {"p99"}, {"p99.9"}};
  throughput.series = {{"requests/s"}};
  for (const Measurement& step : steps) {
    throughput.series[0].ys.push_back(step.requests_per_second());
    latency.series[0].ys.push_back(OrGap(step.latency.Quantile(0.5)));
    latency.series[1].ys.push_back(OrGap(step.latency.Quantile(0.99)));
    latency.series[2].ys.push_back(OrGap(step.latency.Quantile(0.999)));
  }
  return RenderPlot(throughput) + RenderPlot(latency);
}

std::string TimelinePlots(const Measurement& step) {
  Plot throughput = {.title = "Requests per second",
                     .x_label = absl::StrCat("seconds at concurrency ", step.load.concurrency)};
  for (const Sample& sample : step.timeline) throughput.xs.push_back(sample.seconds);
  Plot latency = throughput;
  latency.title = "Latency, ms";
  latency.series = {{"p50"}, {"p99"}};
  Plot errors = throughput;
  errors.title = "Errors so far";
  errors.series = {{"errors"}};
  throughput.series = {{"requests/s"}};
  for (const Sample& sample : step.timeline) {
    throughput.series[0].ys.push_back(sample.requests_per_second);
    latency.series[0].ys.push_back(OrGap(sample.p50_ms));
    latency.series[1].ys.push_back(OrGap(sample.p99_ms));
    errors.series[0].ys.push_back(sample.errors);
  }
  return RenderPlot(throughput) + RenderPlot(latency) + (step.errors > 0 ? RenderPlot(errors) : "");
}

// The axis counts nines, which spreads out the tail.
std::string PercentilePlot(const Measurement& step) {
  Plot plot = {
      .title = "Latency by percentile, ms",
      .x_label = absl::StrCat("percentile at concurrency ", step.load.concurrency),
      .series = {{"ms"}},
      .x_ticks = {
          {0, "0"}, {std::log10(2), "50"}, {1, "90"}, {2, "99"}, {3, "99.9"}, {4, "99.99"}}};
  for (int tenths = 0; tenths <= 40; ++tenths) {
    plot.xs.push_back(tenths / 10.0);
    plot.series[0].ys.push_back(OrGap(step.latency.Quantile(1 - std::pow(10, -tenths / 10.0))));
  }
  return RenderPlot(plot);
}

std::string HtmlTable(const Report& report) {
  const std::vector<std::vector<std::string>> table = StepTable(report);
  std::string html = R"(<div class="table"><table>)";
  for (size_t row = 0; row < table.size(); ++row) {
    html += report.sweep && row == FindKnee(report.steps) + 1 ? R"(<tr class="knee">)" : "<tr>";
    for (const std::string& cell : table[row]) {
      absl::StrAppend(&html, row == 0 ? "<th>" : "<td>", cell);
    }
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

}  // namespace

std::string HtmlReport(const Report& report) {
  std::string html =
      absl::StrCat(kPageHead, "<p>", EscapeHtml(Caption(report)), "</p>\n", HtmlTable(report));
  for (const std::string& remark : Remarks(report)) {
    absl::StrAppend(&html, "<p>", EscapeHtml(remark), "</p>\n");
  }
  absl::StrAppend(&html, R"(<div class="plots">)", report.sweep ? SweepPlots(report.steps) : "",
                  TimelinePlots(report.headline()), PercentilePlot(report.headline()),
                  "</div>\n<details><summary>Requests replayed: ", report.request_names.size(),
                  "</summary><ul>\n");
  for (const std::string& name : report.request_names) {
    absl::StrAppend(&html, "<li>", EscapeHtml(name), "</li>\n");
  }
  return html + "</ul></details>\n</html>\n";
}

}  // namespace cornercut::cli
