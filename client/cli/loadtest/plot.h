// Line plots as inline SVG, for the load test's page.

#ifndef CORNERCUT_CLIENT_CLI_LOADTEST_PLOT_H_
#define CORNERCUT_CLIENT_CLI_LOADTEST_PLOT_H_

#include <string>
#include <vector>

namespace cornercut::cli {

// The texts are markup, so they must not come from users.
struct Plot {
  struct Tick {
    double position = 0;
    std::string label;
  };
  struct Series {
    std::string name;
    // One for each of `xs`. NaN leaves a gap.
    std::vector<double> ys = {};
  };

  std::string title;
  std::string x_label;
  // Increasing, and not negative.
  std::vector<double> xs = {};
  // At most three.
  std::vector<Series> series = {};
  // Empty means round numbers.
  std::vector<Tick> x_ticks = {};
};

// A <figure>. Both axes start at 0. The page's style colours the classes s0 to s2.
std::string RenderPlot(const Plot& plot);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_LOADTEST_PLOT_H_
