// The tables with their warnings and notes, for a terminal, Markdown and LaTeX.
#include <fmt/format.h>

#include "framework/analysis/output.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

// About what fits across a page in \small.
constexpr std::size_t latex_width = 100;

}  // namespace

std::string as_text(const Comparison& comparison, const MetricChoice& choice, std::size_t width) {
  std::vector<std::string> sections;
  for (const DataSet& data : comparison.data_sets) {
    std::string text = "Data: " + printable(data.name) + "\n\n";
    for (const Table& table : tables_of(data, choice)) text += terminal_table(table, width);
    for (const std::string& note : data.remarks()) text += printable(note) + '\n';
    sections.push_back(std::move(text));
  }
  if (sections.size() > 1) {
    sections.push_back(fmt::format(
        "The runs are on {} different data sets, which are never pooled.\n", sections.size()));
  }
  return joined(sections, "\n");
}

std::string as_markdown(const Comparison& comparison, const MetricChoice& choice) {
  std::vector<std::string> sections;
  for (const DataSet& data : comparison.data_sets) {
    std::string text = "## Data: " + markdown_text(data.name) + "\n\n";
    for (const std::string& warning : data.warnings) {
      text += "> **Warning:** " + markdown_text(warning) + "\n\n";
    }
    for (const Table& table : tables_of(data, choice)) text += markdown_table(table);
    for (const std::string& note : data.notes) text += "- " + markdown_text(note) + '\n';
    sections.push_back(std::move(text));
  }
  return joined(sections, "\n");
}

std::string as_latex(const Comparison& comparison, const MetricChoice& choice) {
  std::string text = "% The rules are those of the booktabs package, if it is loaded.\n";
  for (const char* rule : {"toprule", "midrule", "bottomrule"}) {
    text += fmt::format("\\providecommand{{\\{}}}{{\\hline}}%\n", rule);
  }
  for (const DataSet& data : comparison.data_sets) {
    text += "% Data: " + latex_text(data.name) + '\n';
    for (const std::string& note : data.remarks()) text += "% " + latex_text(note) + '\n';
    for (const Table& table : tables_of(data, choice)) text += latex_table(table, latex_width);
  }
  return text;
}

}  // namespace placer::host::analysis
