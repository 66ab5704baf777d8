#include "framework/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/analysis/text.hpp"
#include "framework/common/error.hpp"
#include "framework/report/charts.hpp"
#include "framework/report/files.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_galleries = 8;
constexpr std::size_t most_image_bytes = 6'000'000;
constexpr std::string_view extensions[] = {"", "svg", "pdf", "png"};  // by ImageFormat

constexpr std::pair<const char*, std::vector<Chart> (*)(const ChartSource&)> topics[] = {
    {"Training", training_charts},      {"Accuracy and cost", summary_charts},
    {"Likelihood scans", scan_charts},  {"States", state_charts},
    {"Predictions", prediction_charts}, {"Resampling", cloud_charts}};

void make_names_unique(std::vector<Chart>& charts, const std::string& prefix,
                       std::set<std::string>& taken) {
  for (Chart& chart : charts) {
    const std::string stem = prefix + chart.name;
    chart.name = stem;
    for (int copy = 2; !taken.insert(chart.name).second; ++copy) {
      chart.name = fmt::format("{}-{}", stem, copy);
    }
  }
}

// Keeps the charts that `room` still has the bytes for. Returns how many were dropped.
std::size_t fit_into(Topic& topic, std::size_t& room) {
  std::size_t kept = 0;
  while (kept < topic.images.size() && topic.images[kept].size() <= room) {
    room -= topic.images[kept++].size();
  }
  const std::size_t dropped = topic.charts.size() - kept;
  topic.charts.resize(kept);
  topic.images.resize(kept);
  return dropped;
}

}  // namespace

Report draw_report(const Comparison& comparison) {
  Report report;
  Palette palette;
  std::set<std::string> names;
  std::size_t room = most_image_bytes;
  std::size_t dropped = 0;
  for (const DataSet& data : comparison.data_sets) {
    if (report.galleries.size() == most_galleries || dropped > 0) break;
    const ChartSource source{data, line_up(data, palette), comparison.confidence, report.warnings};
    Gallery& gallery = report.galleries.emplace_back(Gallery{.omission = source.lineup.omission});
    const std::string prefix =
        comparison.data_sets.size() > 1 ? fmt::format("data{}-", report.galleries.size()) : "";
    for (const auto& [title, make_charts] : topics) {
      Topic topic{title, make_charts(source)};
      make_names_unique(topic.charts, prefix, names);
      topic.images = draw(topic.charts, ImageFormat::page);
      dropped += fit_into(topic, room);
      if (!topic.charts.empty()) gallery.topics.push_back(std::move(topic));
    }
    if (dropped > 0) {
      gallery.omission +=
          fmt::format(" The page has no room for {}; report on fewer runs to see all.",
                      counted(dropped, "more chart"));
    }
  }
  return report;
}

std::vector<ImageFormat> image_formats(const std::string& names) {
  std::vector<ImageFormat> formats;
  for (const std::string& name : split(names, ',')) {
    const auto* place = std::find(std::begin(extensions) + 1, std::end(extensions), name);
    if (place == std::end(extensions)) {
      throw InputError(
          fmt::format("figures are written as pdf, svg or png, not as '{}'", printable(name)));
    }
    formats.push_back(static_cast<ImageFormat>(place - extensions));
  }
  return formats;
}

std::size_t save_figures(const Report& report, const std::filesystem::path& folder,
                         const std::vector<ImageFormat>& formats) {
  std::vector<Chart> charts;
  for (const Gallery& gallery : report.galleries) {
    for (const Topic& topic : gallery.topics) {
      charts.insert(charts.end(), topic.charts.begin(), topic.charts.end());
    }
  }
  for (const Chart& chart : charts) save_file(folder / (chart.name + ".csv"), chart_csv(chart));
  for (const ImageFormat format : formats) {
    const std::vector<std::string> images = draw(charts, format);
    for (std::size_t i = 0; i < charts.size(); ++i) {
      save_file(folder / fmt::format("{}.{}", charts[i].name, extensions[static_cast<int>(format)]),
                images[i]);
    }
  }
  return charts.size();
}

}  // namespace placer::host::analysis
