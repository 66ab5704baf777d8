#include "framework/report/charts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/common/error.hpp"

namespace placer::host::analysis {
namespace {

// Safe as a file's name, and in \includegraphics.
std::string file_stem(const std::string& text) {
  constexpr std::size_t longest = 80;
  std::string stem;
  for (const char letter : text) {
    const char lower = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter;
    const bool plain = (lower >= 'a' && lower <= 'z') || (lower >= '0' && lower <= '9');
    if (plain || !stem.ends_with('-')) stem += plain ? lower : '-';
  }
  stem.resize(std::min(stem.size(), longest));
  if (stem.ends_with('-')) stem.pop_back();
  return stem;
}

}  // namespace

std::optional<RunRecord> ChartSource::read(const Run& run, const RunParts& parts) const {
  if (stop_requested()) throw Stopped();
  try {
    return read_run(run.file, parts);
  } catch (const InputError& error) {
    const std::string warning = std::string("left out of the charts: ") + error.what();
    if (std::count(warnings.begin(), warnings.end(), warning) == 0) warnings.push_back(warning);
    return std::nullopt;
  }
}

std::string ChartSource::level() const { return fmt::format("{:g}%", 100 * confidence); }

void add_chart(std::vector<Chart>& charts, Chart chart, const std::string& remark) {
  if (!has_data(chart)) return;
  if (!remark.empty()) chart.title += " (" + remark + ")";
  chart.name = file_stem(chart.name + " " + remark);
  charts.push_back(std::move(chart));
}

}  // namespace placer::host::analysis
