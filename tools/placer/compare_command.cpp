#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "framework/common/error.hpp"
#include "tools/placer/comparison_options.hpp"

namespace placer::cli {
namespace {

// In a pipe or a file, each method stays on one line.
std::size_t table_width() {
  winsize size{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : any_number;
}

// For the formats in which a person would not see them.
void print_data_warnings(const host::analysis::Comparison& comparison) {
  for (const host::analysis::DataSet& data : comparison.data_sets) print_warnings(data.warnings);
}

int print_comparison(const Arguments& arguments) {
  namespace analysis = host::analysis;
  if (arguments.has("json") + arguments.has("csv") + arguments.has("latex") +
          arguments.has("markdown") >
      1) {
    throw host::InputError("choose one of --json, --csv, --latex and --markdown");
  }
  const analysis::MetricChoice metrics = analysis::choose_metrics(arguments.text("metrics"));
  const analysis::Comparison comparison = compare_operands(arguments);
  if (arguments.has("json")) {
    fmt::print("{}", as_json(comparison, metrics));
  } else if (arguments.has("csv")) {
    fmt::print("{}", as_csv(comparison, metrics));
    print_data_warnings(comparison);
  } else if (arguments.has("latex")) {
    fmt::print("{}", as_latex(comparison, metrics));
    print_data_warnings(comparison);
  } else if (arguments.has("markdown")) {
    fmt::print("{}", as_markdown(comparison, metrics));
  } else {
    fmt::print("{}", as_text(comparison, metrics, table_width()));
  }
  return 0;
}

const Registration compare_registration({
    .name = "compare",
    .operands = "RUN_OR_DIR...",
    .min_operands = 1,
    .max_operands = any_number,
    .summary = "Tabulate methods across runs, with intervals and paired differences",
    .details = "Runs on the same data that differ only in their seed are one method. Folders are\n"
               "searched for *.h5 to any depth.",
    .options = with_comparison_options({{"json", "", "print JSON"},
                                        {"csv", "", "print CSV, a row for each method"},
                                        {"latex", "", "print LaTeX tables"},
                                        {"markdown", "", "print Markdown tables"}}),
    .run = print_comparison,
});

}  // namespace
}  // namespace placer::cli
