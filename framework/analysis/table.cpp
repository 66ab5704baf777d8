#include "framework/analysis/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t column_gap = 2;
constexpr int most_decimals = 6;

int decimals_for(double magnitude, int digits) {
  return digits - 1 - static_cast<int>(std::floor(std::log10(magnitude)));
}

// Two digits of the typical margin and one of the smallest; without margins, three of the value.
int column_decimals(const std::vector<Number>& numbers) {
  std::vector<double> margins;
  std::vector<double> sizes;
  for (const Number& number : numbers) {
    const double value = number.value;
    if (!std::isfinite(value)) continue;
    double margin = number.margin;
    if (number.range.low < number.range.high) {
      margin = (number.range.high - number.range.low) / 2;
      if (value != 0) margin = std::min(margin, std::abs(value));
    }
    if (margin > 1e-9 * std::abs(value) && std::isfinite(margin)) margins.push_back(margin);
    if (value != 0) sizes.push_back(std::abs(value));
  }
  if (sizes.empty()) return 0;
  if (margins.empty()) {
    return std::max(decimals_for(sample_quantile(sizes, 0.5), 3),
                    std::min(decimals_for(sample_quantile(sizes, 0), 2), most_decimals));
  }
  const int typical = decimals_for(sample_quantile(margins, 0.5), 2);
  return std::clamp(decimals_for(sample_quantile(margins, 0), 1), typical, typical + 1);
}

std::string rounded(double value, int decimals, int digits) {
  if (std::isnan(value)) return "";
  if (std::isinf(value)) return value < 0 ? "-inf" : "inf";
  if (value != 0 && (std::abs(value) >= 1e7 || decimals > most_decimals)) {
    return fmt::format("{:.{}e}", value, digits - 1);
  }
  std::string text = fmt::format("{:.{}f}", value, std::min(decimals, most_decimals));
  if (text.find_first_not_of("-0.") == std::string::npos && text[0] == '-') text.erase(0, 1);
  return text;
}

std::size_t widest_margin(const Column& column) {
  std::size_t widest = 0;
  for (const Cell& cell : column.cells) widest = std::max(widest, cell.margin.size());
  return widest;
}

// What follows the number and its margin, with a space in front.
std::string cell_ending(const Cell& cell) {
  return (cell.low.empty() ? "" : fmt::format(" ({} to {})", cell.low, cell.high)) +
         (cell.remark.empty() ? "" : " (" + cell.remark + ")");
}

std::size_t widest_ending(const Column& column) {
  std::size_t widest = 0;
  for (const Cell& cell : column.cells) widest = std::max(widest, cell_ending(cell).size());
  return widest;
}

std::string padded(const std::string& text, std::size_t width, bool to_the_right) {
  const std::string padding(width - std::min(width, display_width(text)), ' ');
  return to_the_right ? padding + text : text + padding;
}

// The heading and then the cells, all of one width, with the ± signs under each other.
std::vector<std::string> column_lines(const Column& column) {
  const std::size_t margin_width = widest_margin(column);
  const std::size_t ending_width = widest_ending(column);
  std::vector<std::string> lines{printable(column.heading)};
  for (const Cell& cell : column.cells) {
    std::string line = cell.text.empty() && column.numeric ? "-" : printable(cell.text);
    if (margin_width > 0) {
      line += (cell.margin.empty() ? "   " : " ± ") + padded(cell.margin, margin_width, true);
    }
    lines.push_back(line + padded(cell_ending(cell), ending_width, false));
  }
  std::size_t width = 0;
  for (const std::string& line : lines) width = std::max(width, display_width(line));
  for (std::string& line : lines) line = padded(line, width, column.numeric);
  return lines;
}

std::vector<Table> split_to_width(const Table& table, std::size_t width) {
  const auto width_of = [&](std::size_t i) {
    return display_width(column_lines(table.columns[i])[0]);
  };
  Table start{.columns = {table.columns[0]}};
  std::size_t start_width = width_of(0);
  std::size_t pinned = 1;
  for (; pinned < table.columns.size() && table.columns[pinned].pinned; ++pinned) {
    start.columns.push_back(table.columns[pinned]);
    start_width += column_gap + width_of(pinned);
  }
  std::vector<Table> parts{start};
  std::size_t used = start_width;
  for (std::size_t first = pinned, end = pinned; first < table.columns.size(); first = end) {
    std::size_t needed = 0;
    do {
      needed += column_gap + width_of(end++);
    } while (end < table.columns.size() && table.columns[end].attached);
    if (used + needed > width && first > pinned) {
      parts.push_back(start);
      used = start_width;
    }
    for (std::size_t i = first; i < end; ++i) parts.back().columns.push_back(table.columns[i]);
    used += needed;
  }
  return parts;
}

std::string latex_number(const std::string& text) {
  if (text.ends_with("inf")) return replaced(text, "inf", "\\infty");
  const std::size_t exponent = text.find('e');
  if (exponent == std::string::npos) return text;
  return fmt::format("{} \\times 10^{{{}}}", text.substr(0, exponent),
                     std::stoi(text.substr(exponent + 1)));
}

std::string latex_cell(const Column& column, const Cell& cell, std::size_t margin_width) {
  if (!column.numeric) return latex_text(cell.text);
  if (cell.text.empty()) return "--";
  std::string math = latex_number(cell.text);
  if (!cell.margin.empty()) {
    const std::string zeros(margin_width - cell.margin.size(), '0');
    math +=
        " \\pm " + (zeros.empty() ? "" : "\\phantom{" + zeros + "}") + latex_number(cell.margin);
  }
  std::string latex = '$' + math + '$';
  if (!cell.low.empty()) {
    latex += fmt::format(" (${}$ to ${}$)", latex_number(cell.low), latex_number(cell.high));
  }
  return cell.remark.empty() ? latex : latex + " (" + latex_text(cell.remark) + ")";
}

std::string markdown_cell(const Column& column, const Cell& cell) {
  if (cell.text.empty()) return column.numeric ? "–" : "";
  const std::string text = markdown_text(
      cell.text + (cell.margin.empty() ? "" : " ± " + cell.margin) + cell_ending(cell));
  return cell.emphasised ? "**" + text + "**" : text;
}

std::string html_cell(const Column& column, const Cell& cell, std::size_t margin_width,
                      std::size_t ending_width) {
  std::string content = html_text(cell.text);
  if (column.numeric) content = content.empty() ? "–" : replaced(content, "inf", "∞");
  if (cell.emphasised) content = "<strong>" + content + "</strong>";
  if (margin_width > 0) {
    content += fmt::format(R"(<span class="margin" style="width:{}ch">{}</span>)", margin_width + 2,
                           cell.margin.empty() ? "" : " ± " + cell.margin);
  }
  if (ending_width > 0) {
    content += fmt::format(R"(<span class="margin" style="width:{}ch">{}</span>)", ending_width,
                           html_text(cell_ending(cell)));
  }
  return content;
}

}  // namespace

Column number_column(std::string heading, const std::vector<Number>& numbers, int least_decimals) {
  const int decimals = std::max(column_decimals(numbers), least_decimals);
  Column column{.heading = std::move(heading), .numeric = true};
  for (const auto& [value, margin, range] : numbers) {
    Cell cell{rounded(value, decimals, 3), margin > 0 ? rounded(margin, decimals, 2) : ""};
    if (range.low < range.high) {
      cell.low = rounded(range.low, decimals, 3);
      cell.high = rounded(range.high, decimals, 3);
    }
    column.cells.push_back(std::move(cell));
  }
  return column;
}

std::string terminal_table(const Table& table, std::size_t width) {
  std::string text = table.title.empty() ? "" : printable(table.title) + '\n';
  for (const Table& part : split_to_width(table, width)) {
    std::vector<std::string> lines(table.rows() + 2);
    for (const Column& column : part.columns) {
      std::vector<std::string> cells = column_lines(column);
      cells.insert(cells.begin() + 1, std::string(display_width(cells[0]), '-'));
      for (std::size_t i = 0; i < lines.size(); ++i) lines[i] += cells[i].append(column_gap, ' ');
    }
    for (const std::string& line : lines) {
      text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    }
    text += '\n';
  }
  for (const std::string& footnote : table.footnotes) {
    text.insert(text.size() - 1, printable(footnote) + '\n');
  }
  return text;
}

std::string latex_table(const Table& table, std::size_t width) {
  std::string text = table.title.empty() ? "" : "% " + latex_text(table.title) + '\n';
  for (const Table& part : split_to_width(table, width)) {
    std::string alignment;
    std::vector<std::vector<std::string>> rows(table.rows() + 1);
    for (const Column& column : part.columns) {
      alignment += column.numeric ? 'r' : 'l';
      rows[0].push_back(latex_text(column.heading));
      const std::size_t margin_width = widest_margin(column);
      for (std::size_t i = 0; i < table.rows(); ++i) {
        rows[i + 1].push_back(latex_cell(column, column.cells[i], margin_width));
      }
    }
    text += "\\begin{tabular}{" + alignment + "}\n\\toprule\n";
    for (std::size_t i = 0; i < rows.size(); ++i) {
      text += joined(rows[i], " & ") + (i == 0 ? " \\\\\n\\midrule\n" : " \\\\\n");
    }
    text += "\\bottomrule\n";
    for (const std::string& footnote : table.footnotes) {
      text += fmt::format("\\multicolumn{{{}}}{{l}}{{\\footnotesize {}}} \\\\\n",
                          part.columns.size(), latex_text(footnote));
    }
    text += "\\end{tabular}\n\n";
  }
  return text;
}

std::string markdown_table(const Table& table) {
  std::vector<std::string> rows(table.rows() + 2, "|");
  for (const Column& column : table.columns) {
    rows[0] += ' ' + markdown_text(column.heading) + " |";
    rows[1] += column.numeric ? " ---: |" : " --- |";
    for (std::size_t i = 0; i < table.rows(); ++i) {
      rows[i + 2] += ' ' + markdown_cell(column, column.cells[i]) + " |";
    }
  }
  std::string text = table.title.empty() ? "" : "### " + markdown_text(table.title) + "\n\n";
  text += joined(rows, "\n") + "\n\n";
  for (const std::string& footnote : table.footnotes) text += markdown_text(footnote) + "\n\n";
  return text;
}

std::string html_table(const Table& table) {
  std::vector<std::string> rows(table.rows() + 1);
  for (const Column& column : table.columns) {
    const std::string_view kind = column.numeric ? R"( class="number")" : "";
    const std::string_view tag = &column == table.columns.data() ? "th" : "td";
    rows[0] += fmt::format(R"(<th scope="col"{}>{}</th>)", kind, html_text(column.heading));
    const std::size_t margin_width = widest_margin(column);
    const std::size_t ending_width = widest_ending(column);
    for (std::size_t i = 0; i < table.rows(); ++i) {
      rows[i + 1] += fmt::format("<{0}{1}>{2}</{0}>", tag, kind,
                                 html_cell(column, column.cells[i], margin_width, ending_width));
    }
  }
  std::string html = table.title.empty() ? "" : "<h3>" + html_text(table.title) + "</h3>\n";
  html +=
      R"(<div class="table" tabindex="0"><table><thead><tr>)" + rows[0] + "</tr></thead><tbody>";
  for (std::size_t i = 1; i < rows.size(); ++i) html += "\n<tr>" + rows[i] + "</tr>";
  html += "</tbody></table></div>\n";
  for (const std::string& footnote : table.footnotes) {
    html += R"(<p class="notes">)" + html_text(footnote) + "</p>\n";
  }
  return html;
}

}  // namespace placer::host::analysis
