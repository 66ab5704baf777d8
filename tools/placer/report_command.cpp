#include <fmt/format.h>

#include <fstream>

#include "framework/analysis/text.hpp"
#include "framework/common/error.hpp"
#include "framework/report/files.hpp"
#include "framework/report/report.hpp"
#include "tools/placer/comparison_options.hpp"

namespace placer::cli {
namespace {

// `placer report -o runs/*.h5` must not cost a run.
void check_report_file(const std::filesystem::path& file) {
  std::error_code error;
  std::string start(4, '\0');
  if (is_regular_file(file, error)) std::ifstream(file, std::ios::binary).read(start.data(), 4);
  const char* fault = nullptr;
  if (start == "\x89HDF") fault = "is an HDF5 file, which a report would destroy";
  if (!file.has_filename() || is_directory(file, error)) fault = "is a folder";
  if (fault == nullptr) return;
  throw host::InputError(fmt::format("-o: '{}' {}; name the page, as in -o report.html",
                                     host::analysis::printable(file.string()), fault));
}

void make_report_folder(const std::filesystem::path& folder) {
  std::error_code error;
  if (!folder.empty()) create_directories(folder, error);
  if (!error) return;
  throw host::InputError(fmt::format("cannot make the folder '{}': {}",
                                     host::analysis::printable(folder.string()), error.message()));
}

int write_report(const Arguments& arguments) {
  namespace analysis = host::analysis;
  const std::filesystem::path page = arguments.text("output", "report.html");
  const std::filesystem::path figures = arguments.text("figures");
  check_report_file(page);
  if (arguments.has("figure-format") && !arguments.has("figures")) {
    throw host::InputError("--figure-format needs --figures DIR, the folder to write them to");
  }
  const auto formats = analysis::image_formats(arguments.text("figure-format", "pdf"));
  const analysis::MetricChoice metrics = analysis::choose_metrics(arguments.text("metrics"));
  const analysis::Comparison comparison = compare_operands(arguments);

  const analysis::Report report = analysis::draw_report(comparison);
  print_warnings(report.warnings);
  make_report_folder(page.parent_path());
  make_report_folder(figures);
  analysis::save_file(page, report_page(comparison, report, metrics));
  fmt::print(stderr, "wrote {}\n", analysis::printable(page.string()));
  if (arguments.has("figures")) {
    fmt::print(stderr, "wrote {} to {}\n",
               analysis::counted(save_figures(report, figures, formats), "figure"),
               analysis::printable(figures.string()));
  }
  return 0;
}

const Registration report_registration({
    .name = "report",
    .operands = "RUN_OR_DIR...",
    .min_operands = 1,
    .max_operands = any_number,
    .summary = "Write the comparison and its charts as one HTML page",
    .details = "The page needs no other file and no network. The charts are drawn by gnuplot.",
    .options = with_comparison_options(
        {{"output,o", "FILE", "the page (default: report.html)"},
         {"figures", "DIR", "also write each chart for a paper, with its numbers as CSV"},
         {"figure-format", "LIST", "any of pdf, svg and png (default: pdf)"}}),
    .run = write_report,
});

}  // namespace
}  // namespace placer::cli
