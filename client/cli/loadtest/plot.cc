#include "client/cli/loadtest/plot.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace cornercut::cli {
namespace {

// The frame within a picture of 480 by 270.
constexpr double kLeft = 56;
constexpr double kRight = 460;
constexpr double kTop = 12;
constexpr double kBottom = 224;
constexpr size_t kMaxMarkers = 64;

// About five ticks at round numbers, from 0 to at least `largest`.
std::vector<Plot::Tick> RoundTicks(double largest) {
  if (!(largest > 0)) largest = 1;
  const double power = std::pow(10, std::floor(std::log10(largest / 6)));
  double step = 10 * power;
  for (const double factor : {5, 2, 1}) {
    if (6 * factor * power >= largest) step = factor * power;
  }
  std::vector<Plot::Tick> ticks;
  // A run ends a moment after its round duration, which needs no further tick.
  for (int i = 0; (i - 1) * step < 0.99 * largest; ++i) {
    ticks.push_back({i * step, absl::StrFormat("%.7g", i * step)});
  }
  return ticks;
}

}  // namespace

std::string RenderPlot(const Plot& plot) {
  double largest = 0;
  for (const Plot::Series& series : plot.series) {
    for (const double y : series.ys) largest = std::fmax(largest, y);
  }
  const std::vector<Plot::Tick> y_ticks = RoundTicks(largest);
  const std::vector<Plot::Tick> x_ticks =
      plot.x_ticks.empty() ? RoundTicks(plot.xs.empty() ? 0 : plot.xs.back()) : plot.x_ticks;
  const double width = x_ticks.back().position > 0 ? x_ticks.back().position : 1;
  const auto across = [&](double x) { return kLeft + (kRight - kLeft) * x / width; };
  const auto up = [&](double y) {
    return kBottom - (kBottom - kTop) * y / y_ticks.back().position;
  };

  std::string svg = absl::StrCat("<figure><figcaption>", plot.title);
  for (size_t i = 0; plot.series.size() > 1 && i < plot.series.size(); ++i) {
    absl::StrAppendFormat(&svg, R"( <span class="s%d">&#9679; %s</span>)", i, plot.series[i].name);
  }
  absl::StrAppendFormat(
      &svg, R"(</figcaption><svg viewBox="0 0 480 270" role="img" aria-label="%s">)", plot.title);
  for (const Plot::Tick& tick : y_ticks) {
    absl::StrAppendFormat(&svg,
                          R"(<path class="grid" d="M%g %.1fH%g"/>)"
                          R"(<text x="%g" y="%.1f" text-anchor="end">%s</text>)",
                          kLeft, up(tick.position), kRight, kLeft - 8, up(tick.position) + 4,
                          tick.label);
  }
  const auto label_below = [&svg](double x, double drop, const std::string& label) {
    absl::StrAppendFormat(&svg, R"(<text x="%.1f" y="%g" text-anchor="middle">%s</text>)", x,
                          kBottom + drop, label);
  };
  for (const Plot::Tick& tick : x_ticks) label_below(across(tick.position), 18, tick.label);
  label_below((kLeft + kRight) / 2, 40, plot.x_label);
  for (size_t i = 0; i < plot.series.size(); ++i) {
    const Plot::Series& series = plot.series[i];
    absl::StrAppendFormat(&svg, "\n<g class=\"s%d\">", i);
    std::string path;
    for (size_t j = 0; j < plot.xs.size(); ++j) {
      if (std::isnan(series.ys[j])) continue;
      const double x = across(plot.xs[j]);
      const double y = up(series.ys[j]);
      const bool joined = j > 0 && !std::isnan(series.ys[j - 1]);
      absl::StrAppendFormat(&path, "%c%.1f %.1f", joined ? 'L' : 'M', x, y);
      if (joined && plot.xs.size() > kMaxMarkers) continue;
      absl::StrAppendFormat(
          &svg, R"(<circle cx="%.1f" cy="%.1f" r="2.5"><title>%s: %.5g</title></circle>)", x, y,
          series.name, series.ys[j]);
    }
    absl::StrAppend(&svg, R"(<path d=")", path, R"("/></g>)");
  }
  return svg + "</svg></figure>\n";
}

}  // namespace cornercut::cli
