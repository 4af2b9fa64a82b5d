// The `cornercut` program: its commands, flags and help.

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <cstdio>
#include <functional>
#include <iostream>
#include <limits>
#include <memory>
#include <new>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/synchronization/mutex.h"
#include "client/cli/connection.h"
#include "client/cli/exit_code.h"
#include "client/cli/generate/instances.h"
#include "client/cli/generate/requests.h"
#include "client/cli/generate/tables.h"
#include "client/cli/loadtest/loadtest_command.h"
#include "client/cli/output.h"
#include "client/cli/read_command.h"
#include "client/cli/request_file.h"
#include "client/cli/separate_command.h"
#include "client/cli/solve_command.h"
#include "client/formats/limits.h"
#include "client/formats/read_options.h"

namespace cornercut::cli {
namespace {

using formats::kMaxDimension, formats::kMaxMagnitude, formats::kMaxVariables;

constexpr double kMaxSeconds = 1e7;
constexpr int32_t kMaxWeight = 1'000'000;

// CLI11's own conversions take NaN, read 010 as 8 and wrap -1 around.
template <typename Number, typename Target>
CLI::Option* AddNumber(CLI::App& app, const std::string& name, Target& target, Number least,
                       Number most, const std::string& help) {
  const auto parse = [=, &target](const std::string& text) {
    Number value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc() || stop != end || !(value >= least && value <= most)) {
      throw CLI::ValidationError(
          name, absl::StrCat("'", text, "' is not a ", std::is_integral_v<Number> ? "whole " : "",
                             "number from ", least, " to ", most));
    }
    target = value;
  };
  CLI::Option* option = app.add_option_function<std::string>(name, parse, help);
  if constexpr (std::is_arithmetic_v<Target>) {
    if (target != 0) option->default_str(absl::StrCat(target));
  }
  return option->type_name(std::is_integral_v<Number> ? "N" : "X");
}

CLI::Option* AddText(CLI::App& app, const std::string& name, std::string& target,
                     const std::string& type, const std::string& help) {
  // An unset shell variable must not quietly turn off the server or a credential.
  return app.add_option(name, target, help)->type_name(type)->check([](const std::string& text) {
    return text.empty() ? "the value is empty" : "";
  });
}

void AddSwitch(CLI::App& app, const std::string& name, bool& target, const std::string& help) {
  app.add_option_function<std::string>(
         name, [&target](const std::string& value) { target = value == "on"; }, help)
      ->type_name("")
      ->default_str(target ? "on" : "off")
      ->transform(CLI::IsMember({"on", "off"}, CLI::ignore_case));
}

// Returns --server.
CLI::Option* AddConnectionFlags(CLI::App& app, ConnectionFlags& flags) {
  CLI::Option* server = AddText(app, "--server", flags.server, "ADDRESS",
                                "HOST:PORT, unix:PATH, or HOST:PORT,HOST:PORT,...")
                            ->group("Connection");
  ConnectOptions& options = flags.remote;
  for (CLI::Option* option : {
           AddNumber(app, "--timeout", options.timeout_seconds, 1e-3, kMaxSeconds,
                     "Seconds allowed for each call, retries included"),
           app.add_flag("--stream", options.stream, "Use long-lived streams, not one call each"),
           app.add_flag("--tls", options.tls, "Use TLS with the system's certificates"),
           AddText(app, "--ca-file", options.ca_file, "FILE",
                   "Use TLS, and trust these certificates"),
           AddText(app, "--certificate-file", options.certificate_file, "FILE",
                   "This client's certificate, for mutual TLS"),
           AddText(app, "--key-file", options.key_file, "FILE", "The key of --certificate-file"),
           AddText(app, "--server-name", options.server_name, "NAME",
                   "The name in the server's certificate, if not its host"),
           AddText(app, "--token-file", options.token_file, "FILE", "Holds the bearer token"),
       }) {
    option->needs(server)->group("Connection");
  }
  return server;
}

void AddEngineFlags(CLI::App& app, ConnectionFlags& flags) {
  AddNumber(app, "--threads", flags.embedded.threads, 1, 1024,
            "Threads of the embedded engine, which runs without --server")
      ->excludes(AddConnectionFlags(app, flags));
}

// Shows a flag as it is typed, with its default after its description.
class HelpFormatter final : public CLI::Formatter {
 public:
  std::string make_option_opts(const CLI::Option* option) const override {
    if (option->get_positional() || option->get_items_expected_max() == 0) return "";
    return absl::StrCat("=", absl::StripPrefix(option->get_type_name(), ":"));
  }

  std::string make_option_desc(const CLI::Option* option) const override {
    const std::string value = option->get_default_str();
    return absl::StrCat(option->get_description(), value.empty() ? "" : ". Default: ", value,
                        option->get_required() && option->nonpositional() ? ". Required" : "");
  }
};

class Program {
 public:
  Program() {
    app_.set_version_flag("--version", "cornercut " CORNERCUT_VERSION);
    app_.require_subcommand(0, 1);
    app_.formatter(std::make_shared<HelpFormatter>());
    AddSolve();
    AddRead();
    AddSeparate();
    AddGenerate();
    AddLoadtest();
    app_.footer(R"(Examples:
  cornercut generate graph --vertices=30 | cornercut solve -
  cornercut generate corner | cornercut separate - --server=127.0.0.1:50051
  cornercut solve --help

Exit codes: 0 success, 1 failure at run time, 2 bad usage, 3 bad input.)");
  }

  int Run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      std::cerr << "cornercut: " << error.what() << "\nRun with --help for usage.\n";
      return kExitBadUsage;
    }
    if (!command_) {
      std::cerr << app_.help();
      return kExitBadUsage;
    }
    const absl::Status status = command_();
    if (!status.ok()) std::cerr << "cornercut: " << status.message() << "\n";
    return ExitCode(status);
  }

 private:
  using Command = std::function<absl::Status()>;

  CLI::App& AddCommand(CLI::App& parent, const std::string& name, const std::string& description,
                       const std::string& examples, Command command) {
    return *parent.add_subcommand(name, description)
                ->footer("Examples:\n" + examples)
                ->callback([this, command = std::move(command)] { command_ = command; });
  }

  void AddProblemFile(CLI::App& app) {
    AddText(app, "FILE", path_, "", "The problem, perhaps gzipped; - is standard input")
        ->required();
    AddText(app, "--format", read_.format, "", "Default: by the extension, or else by the content")
        ->transform(CLI::IsMember(formats::FormatNames(), CLI::ignore_case));
    const auto set_sense = [this](const std::string& value) {
      read_.sense = value == "max" ? formats::Sense::kMaximize : formats::Sense::kMinimize;
    };
    app.add_option_function<std::string>(
           "--sense", set_sense, "For a file that states none. Default: the custom of its format")
        ->type_name("")
        ->transform(CLI::IsMember({"min", "max"}, CLI::ignore_case));
    AddNumber(app, "--instance", read_.instance, 1, 1'000'000,
              "Which problem of a file that holds several, from 1");
    AddNumber<int>(app, "--budget", read_.budget, 0, kMaxVariables,
                   "For a design, facility location, coverage or entropy: how many to choose");
  }

  void AddSolve() {
    CLI::App& app = AddCommand(app_, "solve", "Solve an LP, MPS, graph, QUBO or other problem file",
                               R"(  cornercut solve graph.txt --time-limit=60
  cornercut solve model.lp --solution=model.sol
  cornercut solve model.pip.gz --solver=glpk --server=127.0.0.1:50051 --json
  cornercut solve graph.txt --root-only --cuts=envelope --solver-cuts=off --best-known=536)",
                               [this] { return RunSolve(path_, read_, solve_, connection_); });
    AddProblemFile(app);
    AddNumber<int>(app, "--replicates", read_.replicates, 1, kMaxVariables,
                   "How often each point of a design may be chosen");
    app.add_option("--fixed", read_.fixed, "A choice that is made already; repeat it for each")
        ->type_name("NAME")
        ->allow_extra_args(false);
    AddText(app, "--solver", solve_.solver, "", "Default: one that suits the problem")
        ->transform(CLI::IsMember({"cbc", "glpk"}, CLI::ignore_case));
    AddText(app, "--cuts", solve_.cuts, "LIST",
            "auto, none, or families such as bound or envelope,split")
        ->capture_default_str();
    AddSwitch(app, "--solver-cuts", solve_.solver_cuts, "The solver's own cuts");
    AddSwitch(app, "--local-search", solve_.local_search, "Look for solutions by local search");
    AddSwitch(app, "--exact-search", solve_.exact_search,
              "Settle small problems in exact arithmetic");
    app.add_flag("--root-only", solve_.root_only, "Stop after the root's cuts");
    AddNumber(app, "--time-limit", solve_.time_limit, 0.0, 1e9, "In seconds. Default, or 0: none");
    AddNumber(app, "--gap", solve_.gap, 0.0, 1.0,
              "Stop once the bound is within this share of the best value. Default: 0");
    AddNumber(app, "--absolute-gap", solve_.absolute_gap, 0.0, kMaxMagnitude,
              "Stop once the bound is within this of the best value. Default: 0");
    AddNumber(app, "--feasibility-tolerance", solve_.feasibility_tolerance, 0.0, 1e-3,
              "By how much a constraint may be missed. Default: by rounding alone");
    AddNumber(app, "--best-known", solve_.best_known, -kMaxMagnitude, kMaxMagnitude,
              "The objective value that the closed gap is measured against");
    AddText(app, "--solution", solve_.solution_path, "FILE",
            "Write the solution for Gurobi, SCIP and HiGHS, or as FILE.xml for CPLEX");
    AddText(app, "--start", solve_.start_path, "FILE",
            "A first solution, as --solution or --json writes it");
    AddNumber(app, "--solutions", solve_.solutions, 1, 1'000'000,
              "Find and prove so many of the best solutions");
    AddText(app, "--checkpoint", solve_.checkpoint, "FILE",
            "Save the search there as it goes, and resume from it");
    AddNumber(app, "--workers", solve_.workers, 1, 1024,
              "Slices in flight at once, across the servers");
    AddText(app, "--record", solve_.record_directory, "DIRECTORY", "Save each request there");
    app.add_flag("--json", solve_.json, "Print the result as one JSON object");
    app.add_flag("--quiet", solve_.quiet, "Show no progress");
    app.add_flag("--json-progress", solve_.json_progress,
                 "Write the progress to standard error as lines of JSON, even with --quiet");
    AddNumber(app, "--threads", solve_.threads, 1, 1024,
              "Threads of the embedded engine (default 1), or the most of a server's for a bound");
    AddConnectionFlags(app, connection_);
  }

  void AddRead() {
    AddProblemFile(AddCommand(app_, "read", "Print a problem file as a model in JSON",
                              R"(  cornercut read model.lp
  cornercut read edges.csv | cornercut solve -)",
                              [this] { return RunRead(path_, read_); }));
  }

  void AddSeparate() {
    CLI::App& app = AddCommand(app_, "separate", "Send one request, and print the reply as JSON",
                               R"(  cornercut separate request.json
  cornercut generate corner | cornercut separate - --server=unix:/tmp/cornercut.sock)",
                               [this] { return RunSeparate(path_, connection_); });
    AddText(app, "REQUEST", path_, "", "A SeparateRequest in proto3 JSON; - is standard input")
        ->required();
    AddEngineFlags(app, connection_);
  }

  CLI::App& AddGenerator(CLI::App& parent, const std::string& name, const std::string& description,
                         const std::string& example,
                         std::function<absl::StatusOr<std::string>()> generate) {
    CLI::App& app = AddCommand(parent, name, description,
                               absl::StrCat("  cornercut generate ", name, " ", example),
                               [this, generate = std::move(generate)] {
                                 const absl::StatusOr<std::string> text = generate();
                                 return text.ok() ? WriteOutput(output_, *text) : text.status();
                               });
    AddText(app, "-o,--output", output_, "FILE", "Default: standard output");
    return app;
  }

  static void AddSeed(CLI::App& app, uint64_t& seed) {
    AddNumber<uint64_t>(app, "--seed", seed, 0, std::numeric_limits<uint64_t>::max(),
                        "The same seed gives the same bytes");
  }

  static void AddGraphFlags(CLI::App& app, GraphFlags& flags, const std::string& size_name,
                            std::pair<int32_t, int32_t> sizes, int32_t least_weight) {
    AddNumber(app, size_name, flags.vertices, sizes.first, sizes.second, "The size");
    AddNumber(app, "--density", flags.density, 0.0, 1.0,
              "The share of all pairs that have a weight");
    AddNumber(app, "--min-weight", flags.min_weight, least_weight, kMaxWeight,
              "The least weight; all are nonzero integers");
    AddNumber(app, "--max-weight", flags.max_weight, least_weight, kMaxWeight,
              "The greatest weight");
    AddSeed(app, flags.seed);
  }

  template <typename Request>
  void AddRequestGenerator(CLI::App& parent, const std::string& name,
                           const std::string& description,
                           absl::StatusOr<Request> (*generate)(const GraphFlags&)) {
    CLI::App& app = AddGenerator(parent, name, description, "--vertices=60 --output=request.json",
                                 [this, generate]() -> absl::StatusOr<std::string> {
                                   const auto request = generate(graph_);
                                   if (!request.ok()) return request.status();
                                   return ToJson(*request);
                                 });
    AddGraphFlags(app, graph_, "--vertices", {3, 20'000}, 1);
  }

  void AddTableGenerator(CLI::App& parent, const std::string& format,
                         const std::string& description) {
    CLI::App& app = AddGenerator(parent, format, description, "--choices=50 --output=table.csv",
                                 [this, format] { return GenerateTable(format, table_); });
    const bool square = format == "entropy";
    AddNumber<int32_t>(app, "--choices", table_.choices, 1, square ? kMaxDimension : kMaxVariables,
                       "The columns");
    if (!square) {
      AddNumber<int32_t>(app, "--rows", table_.rows, 1, kMaxVariables,
                         "Default: as many as the choices");
    }
    AddText(app, "--as", table_.as, "", "The table, or a request in JSON. Default: table")
        ->transform(CLI::IsMember({"table", "corner", "bound"}, CLI::ignore_case));
    AddNumber<int32_t>(app, "--budget", table_.budget, 1, kMaxVariables,
                       "For a request. Default: a fifth of the choices");
    AddSeed(app, table_.seed);
  }

  void AddGenerate() {
    CLI::App& kinds = *app_.add_subcommand("generate", "Write a seeded problem or request");
    kinds.require_subcommand(0, 1);
    AddGraphFlags(AddGenerator(kinds, "graph", "A random graph, for max cut",
                               "--vertices=80 --density=0.1 --min-weight=-1 --max-weight=1",
                               [this] { return GenerateGraph(graph_); }),
                  graph_, "--vertices", {1, kMaxVariables}, -kMaxWeight);
    AddGraphFlags(AddGenerator(kinds, "qubo", "A random QUBO (.sparse)",
                               "--variables=50 --density=0.1 --output=random.sparse",
                               [this] { return GenerateQubo(qubo_); }),
                  qubo_, "--variables", {1, kMaxVariables}, -kMaxWeight);

    CLI::App& sequence =
        AddGenerator(kinds, "autocorrelation", "A low-autocorrelation sequence problem (.pip)",
                     "--length=25 --range=6 --output=sequence.pip",
                     [this] { return GenerateAutocorrelation(autocorrelation_); });
    AddNumber(sequence, "--length", autocorrelation_.length, 3, 200'000, "Of the sequence");
    AddNumber(sequence, "--range", autocorrelation_.range, 3, 125, "Places that interact");

    CLI::App& block = AddGenerator(kinds, "block-design", "Blocks of two treatments (.design)",
                                   "--treatments=10 --budget=12 --output=blocks.design",
                                   [this] { return GenerateBlockDesign(block_); });
    AddNumber<int32_t>(block, "--treatments", block_.treatments, 3, kMaxDimension, "To compare");
    AddNumber<int32_t>(block, "--budget", block_.budget, 1, kMaxVariables,
                       "Blocks to choose. Default: as many as the treatments");

    CLI::App& gaussian =
        AddGenerator(kinds, "gaussian-design", "Standard normal vectors (.design)",
                     "--vectors=30 --dimension=6 --budget=10 --output=normal.design",
                     [this] { return GenerateGaussianDesign(gaussian_); });
    AddNumber<int32_t>(gaussian, "--vectors", gaussian_.vectors, 1, kMaxVariables,
                       "To choose from");
    AddNumber<int32_t>(gaussian, "--dimension", gaussian_.dimension, 1, kMaxDimension, "Of each");
    AddNumber<int32_t>(gaussian, "--budget", gaussian_.budget, 1, kMaxVariables,
                       "Vectors to choose. Default: as many as the dimension");
    AddSeed(gaussian, gaussian_.seed);

    AddTableGenerator(kinds, "facility-location", "What sites are worth to customers (CSV)");
    AddTableGenerator(kinds, "coverage", "The chances that sites cover items (CSV)");
    AddTableGenerator(kinds, "entropy", "The covariance of measurements at sites (CSV)");

    AddRequestGenerator(kinds, "corner", "A request with the first LP corner of a max cut (JSON)",
                        GenerateCorner);
    AddRequestGenerator(kinds, "relaxation", "The same LP as its point and tight rows (JSON)",
                        GenerateRelaxation);
    AddRequestGenerator(kinds, "bound", "A request for a bound on the same max cut (JSON)",
                        GenerateBound);
    kinds.footer(R"(Examples:
  cornercut generate graph --vertices=40 --seed=7 --output=graph.txt
  cornercut generate autocorrelation | cornercut solve -
  cornercut generate graph --help)");
  }

  void AddLoadtest() {
    CLI::App& app = AddCommand(app_, "loadtest", "Measure a server, and check every reply",
                               R"(  cornercut loadtest --server=127.0.0.1:50051
  cornercut loadtest recorded/*.json --server=127.0.0.1:50051 --rate=500 --json
  cornercut loadtest --server=127.0.0.1:50051 --sweep --duration=3 --html=report.html)",
                               [this] { return RunLoadtest(loadtest_, connection_); });
    app.add_option("REQUEST", loadtest_.paths, "Requests to replay. Default: generated corners")
        ->type_name("");
    AddNumber(app, "--concurrency", loadtest_.concurrency, 1, 4096,
              "The most requests in flight. Default: 8; 64 with --rate; 256 with --sweep");
    CLI::Option* rate = AddNumber(app, "--rate", loadtest_.rate, 1e-3, 1e8,
                                  "Requests due per second. Default: a closed loop");
    app.add_flag("--sweep", loadtest_.sweep, "Double the concurrency from 1 until saturation")
        ->excludes(rate);
    AddNumber(app, "--duration", loadtest_.duration, 1e-3, kMaxSeconds,
              "Seconds to measure, in each step of a sweep");
    AddNumber(app, "--warmup", loadtest_.warmup, 0.0, kMaxSeconds, "Seconds of load before that");
    app.add_flag("--inline-functions", loadtest_.inline_functions,
                 "Send the function or model in every request, not its id");
    app.add_flag("--json", loadtest_.json, "Print one JSON object, not a table");
    AddText(app, "--html", loadtest_.html_path, "FILE", "Also write a page with plots");
    app.add_flag("--quiet", loadtest_.quiet, "Show no progress");
    AddConnectionFlags(app, connection_)->required();
  }

  CLI::App app_{"Cuts for mixed-integer solvers, from a server or an embedded engine.",
                "cornercut"};
  Command command_;
  std::string path_;
  formats::ReadOptions read_;
  std::string output_ = "-";
  ConnectionFlags connection_;
  SolveFlags solve_;
  LoadtestFlags loadtest_;
  GraphFlags graph_;
  GraphFlags qubo_ = {.min_weight = -100, .max_weight = 100};
  AutocorrelationFlags autocorrelation_;
  BlockDesignFlags block_;
  GaussianDesignFlags gaussian_;
  TableFlags table_;
};

}  // namespace
}  // namespace cornercut::cli

int main(int argc, char** argv) {
  // Debian's Abseil has it on, and it slows every lock in gRPC.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  try {
    return cornercut::cli::Program().Run(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fputs("cornercut: out of memory\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "cornercut: %s\n", error.what());
  }
  return cornercut::cli::kExitFailure;
}
