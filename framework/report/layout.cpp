#include "framework/report/layout.hpp"

#include <algorithm>

#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

constexpr double plot_height = 210;
constexpr double line_height = 17;
constexpr double edge = 8;
constexpr std::size_t longest_name = 50;
constexpr std::size_t longest_name_beside_row = 24;

// The font is the viewer's. This errs on the side of DejaVu Sans, the widest of the usual ones.
double text_width(const std::string& text) {
  return 0.57 * font_size * static_cast<double>(display_width(text));
}

struct Extent {
  double low = absent;
  double high = absent;

  void cover(const std::vector<double>& values, Scale scale) {
    for (const double value : values) {
      if (!drawable(value) || (scale == Scale::logarithmic && value == 0)) continue;
      low = std::fmin(low, value);
      high = std::fmax(high, value);
    }
  }
};

void choose_rulers(const Chart& chart, Layout& layout, int x_ticks) {
  Extent x;
  Extent y;
  double x_padding = 0;
  for (const Layer& layer : chart.layers) {
    x.cover(layer.x, chart.x.scale);
    y.cover(layer.y, chart.y.scale);
    Extent& with_interval = layer.mark == Mark::row ? x : y;
    with_interval.cover(layer.low, chart.y.scale);
    with_interval.cover(layer.high, chart.y.scale);
    if (layer.mark == Mark::bars) y.cover({0}, chart.y.scale);
    const bool spans =
        layer.mark == Mark::line || layer.mark == Mark::level || layer.mark == Mark::bars;
    if (!spans && chart.x.scale != Scale::dates && chart.x.scale != Scale::whole) x_padding = 0.06;
    // These would be lost on the frame, also where the ticks are whole.
    const bool lone_band = layer.mark == Mark::band && layer.x.size() == 1;
    if (layer.mark == Mark::stems || !layer.sizes.empty() || lone_band) x_padding = 0.06;
  }
  layout.x = make_ruler(x.low, x.high, chart.x.scale, x_padding, x_ticks);
  layout.y = make_ruler(y.low, y.high, chart.y.scale, 0.05, 5);
}

// In as many columns as fit. Returns the height that it takes.
double place_legend(const Chart& chart, Layout& layout) {
  double widest = 0;
  for (const Layer& layer : chart.layers) {
    if (layer.label.empty() || layer.mark == Mark::row) continue;
    layout.legend.push_back({&layer, shortened(layer.label, longest_name)});
    widest = std::max(widest, text_width(layout.legend.back().text));
  }
  if (layout.legend.empty()) return 0;
  const auto entry_width = [](double text) { return legend_sample_width + text + 12; };
  double one_line = 0;
  for (const PlacedName& entry : layout.legend) one_line += entry_width(text_width(entry.text));
  if (one_line <= chart_width) {
    double x = (chart_width - one_line) / 2 + 6;
    for (PlacedName& entry : layout.legend) {
      entry.position = {x, line_height / 2 + 2};
      x += entry_width(text_width(entry.text));
    }
    return line_height + 4;
  }
  const auto fitting = static_cast<std::size_t>(std::max(chart_width / entry_width(widest), 1.0));
  const std::size_t rows = (layout.legend.size() + fitting - 1) / fitting;
  const std::size_t columns = (layout.legend.size() + rows - 1) / rows;
  const double left = std::max((chart_width - entry_width(widest) * columns) / 2 + 6, 2.0);
  for (std::size_t i = 0; i < layout.legend.size(); ++i) {
    const std::size_t column = i / rows;
    layout.legend[i].position = {left + entry_width(widest) * column,
                                 line_height * (rows - i % rows - 0.5) + 2};
  }
  return line_height * rows + 4;
}

// Short names stand to the left of their rows, and long ones above them.
void place_rows(Layout& layout) {
  double widest = 0;
  bool above = false;
  for (const PlacedName& name : layout.row_names) {
    widest = std::max(widest, text_width(name.text));
    above = above || display_width(name.text) > longest_name_beside_row;
  }
  const double pitch = above ? 32 : 22;
  const auto rows = static_cast<double>(layout.row_names.size());
  layout.y = {.low = 0.4 - rows, .high = above ? 0.9 : 0.6};
  layout.bottom_left.x = above ? 2 * edge : widest + 2 * edge;
  layout.top_right.y = layout.bottom_left.y + pitch * (layout.y.high - layout.y.low);
  double y = layout.top_right.y - pitch * layout.y.high;
  for (PlacedName& name : layout.row_names) {
    name.position = above ? Position{2 * edge, y + 14} : Position{widest + edge, y};
    name.right_aligned = !above;
    y -= pitch;
  }
}

double widest_tick(const Ruler& ruler) {
  double widest = 0;
  for (const Tick& tick : ruler.ticks) widest = std::max(widest, 1.12 * text_width(tick.label));
  return widest;
}

}  // namespace

Layout lay_out(const Chart& chart) {
  Layout layout;
  for (const Layer& layer : chart.layers) {
    if (layer.mark != Mark::row) continue;
    layout.row_names.push_back({&layer, shortened(layer.label, longest_name)});
  }
  const double legend_height = place_legend(chart, layout);
  layout.x_label_height = legend_height + line_height / 2 + 2;
  layout.bottom_left.y = legend_height + 2 * line_height + 1.5 * edge;

  // Fewer ticks, until their labels keep clear of each other.
  for (int ticks = 5; ticks >= 2; --ticks) {
    choose_rulers(chart, layout, ticks);
    layout.bottom_left.x = line_height + widest_tick(layout.y) + 1.5 * edge;
    layout.top_right = {chart_width - std::max(edge, widest_tick(layout.x) / 2 + 2),
                        layout.bottom_left.y + plot_height};
    if (!layout.row_names.empty()) place_rows(layout);
    const double needed =
        (widest_tick(layout.x) + edge) * static_cast<double>(layout.x.ticks.size());
    if (needed <= layout.top_right.x - layout.bottom_left.x) break;
  }
  layout.height = std::ceil(layout.top_right.y + edge);
  return layout;
}

}  // namespace placer::host::analysis
