#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/analysis/text.hpp"
#include "framework/report/report.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_listed_runs = 2000;  // on the whole page

constexpr const char* page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: only light; }
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; margin: 0 auto;
  max-width: 84rem; padding: 1.5rem clamp(.75rem, 3vw, 2.5rem) 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; margin: 0 0 .3rem; }
h2 { font-size: 1.25rem; margin: 2rem 0 .8rem; padding-top: 1rem; border-top: 1px solid #ccc; }
h3 { font-size: 1.05rem; margin: 1.8rem 0 .5rem; }
a { color: #0062a0; }
p, ul, dl { max-width: 60rem; }
ul { padding-left: 1.2rem; }
nav a { margin-right: 1rem; display: inline-block; }
.quiet, .notes, .margin { color: #555; }
.notes, figcaption, dl, table { font-size: .875rem; }
.warnings { border-left: 4px solid #e69f00; background: #fff8e8; padding: .6rem 1rem .6rem 2rem;
  max-height: 14rem; overflow: auto; }
.alert { border-left: 4px solid #d55e00; background: #fdf0e8; padding: .6rem 1rem; margin: 1rem 0;
  max-width: 58rem; }
.alert ul { margin: .3rem 0 0; }
.table { overflow: auto; max-height: 36rem; }
table { border-collapse: separate; border-spacing: 0; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .7rem; text-align: left; white-space: nowrap; background: #fff;
  border-bottom: 1px solid #e4e4e4; }
thead th { position: sticky; top: 0; z-index: 1; border-bottom: 1.5px solid #333; }
tbody th { font-weight: 500; }
th:first-child { padding-left: 0; }
tbody tr:hover > * { background: #f3f6f9; }
.number { text-align: right; }
.margin { display: inline-block; white-space: pre; text-align: left; }
.charts { display: grid; gap: 1.6rem 2rem;
  grid-template-columns: repeat(auto-fill, minmax(min(100%, 23rem), 1fr)); }
figure { margin: 0; break-inside: avoid; max-width: 36rem; }
figure svg { display: block; width: 100%; height: auto; }
figcaption { font-weight: 600; margin-bottom: .3rem; }
figure p { margin: .3rem 0 0; }
details { margin: .6rem 0; }
summary { cursor: pointer; }
dt { font-weight: 600; float: left; margin-right: .5rem; }
dd { margin: 0 0 .2rem; }
@media (min-width: 50rem) { tbody th { position: sticky; left: 0; } }
@media print { .table { max-height: none; overflow: visible; } nav { display: none; } }
</style>
)";

std::string element(std::string_view tag, std::string_view text, std::string_view kind = "") {
  return fmt::format("<{0}{1}>{2}</{0}>\n", tag,
                     kind.empty() ? "" : fmt::format(R"( class="{}")", kind), html_text(text));
}

std::string bullet_list(const std::vector<std::string>& items, std::string_view kind) {
  if (items.empty()) return "";
  std::string html = fmt::format(R"(<ul class="{}">)", kind);
  for (const std::string& item : items) html += element("li", item);
  return html + "</ul>\n";
}

std::string folded(const std::string& summary, const std::string& html) {
  return "<details>" + element("summary", summary) + html + "</details>\n";
}

std::string glossary(const MetricChoice& shown) {
  std::string html;
  for (const Metric* metric : shown)
    html += element("dt", metric->heading) + element("dd", metric->meaning);
  return html.empty() ? "" : folded("What the columns mean", "<dl>" + html + "</dl>");
}

std::string settings_tables(const DataSet& data) {
  Table shared{"", {{"setting"}, {"value"}}};
  for (const auto& [key, value] : data.methods[0].settings) {
    if (std::count(data.varied.begin(), data.varied.end(), key) > 0) continue;
    shared.columns[0].cells.push_back({key});
    shared.columns[1].cells.push_back({shortened(value, 80)});
  }
  Table varied{"", {{"method"}}};
  for (const std::string& key : data.varied) varied.columns.push_back({key});
  for (const Method& method : data.methods) {
    for (Column& column : varied.columns) {
      const auto entry = method.settings.find(column.heading);
      column.cells.push_back({entry == method.settings.end() ? "" : shortened(entry->second, 40)});
    }
    varied.columns[0].cells.back().text = method.name;
  }
  return folded("Settings that the methods share", html_table(shared)) +
         (data.varied.empty() ? "" : folded("Settings in which they differ", html_table(varied)));
}

std::string runs_table(const DataSet& data, std::size_t& room) {
  Table table{
      "",
      {{"method"}, {"seed", {}, true}, {"status"}, {"epochs", {}, true}, {"findings"}, {"file"}}};
  std::vector<Number> elbos;
  for (const Method& method : data.methods) {
    for (const Run& run : method.runs) {
      if (room == 0) break;
      --room;
      std::vector<std::string> kinds;
      kinds.reserve(run.findings.size());
      for (const Finding& finding : run.findings) kinds.push_back(finding.kind);
      const std::string row[] = {method.name,
                                 std::to_string(run.seed),
                                 run.diverged ? "diverged" : status_name(run.status),
                                 std::to_string(run.epochs),
                                 joined(kinds, ", "),
                                 shortened(run.file.string(), 120)};
      for (std::size_t i = 0; i < std::size(row); ++i) table.columns[i].cells.push_back({row[i]});
      elbos.push_back({run.result ? run.result->elbo.mean : run.latest_elbo.mean});
    }
  }
  if (elbos.empty()) return "";
  table.columns.insert(table.columns.end() - 2, number_column("ELBO", elbos, 2));
  return folded(room > 0 ? "The runs" : "The first of the runs", html_table(table));
}

std::string gallery_html(const Gallery& gallery, const std::string& id) {
  std::string html = gallery.omission.empty() ? "" : element("p", gallery.omission, "notes");
  std::size_t figures = 0;
  for (const Topic& topic : gallery.topics) {
    html += element("h3", topic.title) + "<div class=\"charts\">\n";
    for (std::size_t i = 0; i < topic.charts.size(); ++i) {
      const Chart& chart = topic.charts[i];
      html += fmt::format(
          "<figure id=\"{}\">{}{}\n{}</figure>\n", chart.name, element("figcaption", chart.title),
          inline_svg(topic.images[i], fmt::format("{}-{}-", id, ++figures), chart.title),
          chart.caption.empty() ? "" : element("p", chart.caption, "notes"));
    }
    html += "</div>\n";
  }
  return html;
}

std::string tables_html(const DataSet& data, const MetricChoice& choice) {
  std::string html;
  if (!data.warnings.empty()) {
    html = R"(<div class="alert">)" + element("strong", "Warnings: read these before the numbers") +
           bullet_list(data.warnings, "reasons") + "</div>\n";
  }
  for (const Table& table : tables_of(data, choice)) html += html_table(table);
  return html + bullet_list(data.notes, "notes");
}

std::string page_header(const Comparison& comparison, const Report& report) {
  std::set<std::string> studies;
  std::size_t runs = 0;
  for (const DataSet& data : comparison.data_sets) {
    for (const Method& method : data.methods) {
      for (const Run& run : method.runs) studies.insert(run.study);
      runs += method.runs.size();
    }
  }
  const std::string title = listed({studies.begin(), studies.end()}, ", ", 4);
  std::string html =
      element("title", title + " – Placer report") + "</head>\n<body>\n" + element("h1", title);
  const std::size_t sets = comparison.data_sets.size();
  html += element("p",
                  fmt::format("Placer report on {} of {}.", counted(runs, "run"),
                              sets == 1 ? counted(comparison.data_sets[0].methods.size(), "method")
                                        : counted(sets, "data set") + ", which are never pooled"),
                  "quiet");
  std::vector<std::string> warnings = comparison.warnings();
  warnings.insert(warnings.end(), report.warnings.begin(), report.warnings.end());
  html += bullet_list(warnings, "warnings");
  if (sets == 1) return html;
  std::vector<std::string> warned;
  for (const DataSet& data : comparison.data_sets) {
    if (!data.warnings.empty()) warned.push_back(data.name);
  }
  if (!warned.empty()) {
    html += element("p", "There are warnings on: " + listed(warned, "; ", 8) + ".", "alert");
  }
  html += "<nav>";
  for (std::size_t i = 0; i < report.galleries.size(); ++i) {
    html +=
        fmt::format("<a href=\"#data{}\">{}</a>\n", i + 1, html_text(comparison.data_sets[i].name));
  }
  return html + "</nav>\n";
}

}  // namespace

std::string report_page(const Comparison& comparison, const Report& report,
                        const MetricChoice& choice) {
  std::string html = page_head + page_header(comparison, report);
  std::size_t room_for_runs = most_listed_runs;
  for (std::size_t i = 0; i < comparison.data_sets.size(); ++i) {
    const DataSet& data = comparison.data_sets[i];
    if (i == report.galleries.size()) {
      html +=
          element("h2", "Further data sets") +
          element("p", "These have tables only. For their charts, name only their runs.", "notes");
    }
    if (i >= report.galleries.size()) {
      html += folded(data.name + (data.warnings.empty() ? "" : " (warnings)"),
                     tables_html(data, choice));
      continue;
    }
    const std::string id = fmt::format("data{}", i + 1);
    html += fmt::format("<section id=\"{}\">\n", id) + element("h2", "Data: " + data.name);
    html += tables_html(data, choice) + glossary(shown_metrics(data, choice));
    html += settings_tables(data) + runs_table(data, room_for_runs);
    html += gallery_html(report.galleries[i], id) + "</section>\n";
  }
  return html + "</body>\n</html>\n";
}

}  // namespace placer::host::analysis
