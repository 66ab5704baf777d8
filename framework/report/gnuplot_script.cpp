#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/text.hpp"
#include "framework/report/gnuplot.hpp"
#include "framework/report/layout.hpp"

namespace placer::host::analysis {
namespace {

constexpr double column_inches = 3.4;
constexpr double png_zoom = 3;
constexpr std::size_t longest_axis_label = 34;

// The terminals differ in what they mean by a size; these factors make their drawings alike.
std::string terminal_command(ImageFormat format, double height) {
  const char* common = "noenhanced rounded background '#ffffff' font 'Helvetica,13'";
  if (format == ImageFormat::pdf) {
    const double points_per_pixel = column_inches * 72 / chart_width;
    return fmt::format(
        "set terminal pdfcairo size {}in,{}in {} fontscale {} linewidth {} dashlength 0.7\n",
        column_inches, column_inches * height / chart_width, common, 0.75 * points_per_pixel,
        2 * points_per_pixel);
  }
  if (format == ImageFormat::png) {
    return fmt::format(
        "set terminal pngcairo size {},{} {} fontscale {} linewidth {} dashlength 0.7\n",
        png_zoom * chart_width, png_zoom * height, common, 0.75 * png_zoom, png_zoom);
  }
  return fmt::format("set terminal svg size {},{} dynamic {}\n", chart_width, height, common);
}

double point_scale(ImageFormat format) {
  if (format == ImageFormat::pdf) return 0.55;
  return format == ImageFormat::png ? 1.2 * png_zoom : 0.85;
}

std::string line_style(const Style& style) {
  constexpr const char* dashes[] = {"solid", "(8,6)", "(1,5)", "(10,5,1,5)"};
  return fmt::format("lc rgb '#{:06x}' lw {} dt {}", style.colour, 1.5 * style.weight,
                     dashes[style.dash % 4]);
}

std::string point_style(const Style& style) {
  constexpr int markers[] = {7, 5, 9, 13, 11, 6, 4, 8};
  return fmt::format("lc rgb '#{:06x}' pt {}", style.colour, markers[style.marker % 8]);
}

constexpr double forecast_band_opacity = 0.2;
constexpr double bar_opacity = 0.45;

// A thick, pale line: a band or a bar in the legend, and a band at a single time.
std::string swatch_style(const Layer& layer, double bands_deep) {
  const double clear =
      layer.mark == Mark::bars ? 1 - bar_opacity : std::pow(1 - forecast_band_opacity, bands_deep);
  return fmt::format("lc rgb '#{:02x}{:06x}' lw 7 dt solid", std::lround(255 * clear),
                     layer.style.colour);
}

Layer as_steps(const Layer& layer) {
  if (!layer.stepped || layer.mark != Mark::line || layer.x.size() < 2) return layer;
  Layer steps{layer.label, layer.mark, layer.style};
  for (std::size_t i = 0; i < layer.x.size(); ++i) {
    const Interval band = layer.low.empty() ? Interval{} : Interval{layer.low[i], layer.high[i]};
    for (const std::size_t neighbour : {i == 0 ? i : i - 1, std::min(i + 1, layer.x.size() - 1)}) {
      steps.add((layer.x[i] + layer.x[neighbour]) / 2, layer.y[i], band);
    }
  }
  return steps;
}

class ScriptWriter {
 public:
  ScriptWriter(const Chart& chart, ImageFormat format)
      : chart_(chart), layout_(lay_out(chart)), format_(format) {}

  std::string write(const std::string& file) {
    text_ = "reset\nset encoding utf8\n" + terminal_command(format_, layout_.height);
    text_ += "set output " + gnuplot_string(file) + '\n';
    write_frame();
    write_names();
    double row = 0;
    for (const Layer& layer : chart_.layers) {
      const bool sparse = layer.mark == Mark::points;
      const std::size_t most = format_ == ImageFormat::page ? (sparse ? 1600 : 700) : 5000;
      add_layer(as_steps(thinned(layer, most)), layer.mark == Mark::row ? row-- : 0);
    }
    bands_.insert(bands_.end(), marks_.begin(), marks_.end());
    if (bands_.empty()) bands_.emplace_back("NaN");
    return text_ + "plot " + joined(bands_, ", \\\n  ") + "\nunset output\n";
  }

 private:
  std::string screen(Position position) const {
    return fmt::format("screen {:.5f}, screen {:.5f}", position.x / chart_width,
                       position.y / layout_.height);
  }

  void write_label(const std::string& label, Position position, std::string_view options) {
    text_ += fmt::format("set label {} at {} {} front noenhanced\n", gnuplot_string(label),
                         screen(position), options);
  }

  void write_axis(char name, const Ruler& ruler, std::string_view offset) {
    if (ruler.logarithmic) text_ += fmt::format("set logscale {}\n", name);
    text_ += fmt::format("set {}range [{:.17e}:{:.17e}]\n", name, ruler.low, ruler.high);
    std::vector<std::string> ticks;
    ticks.reserve(ruler.ticks.size());
    for (const Tick& tick : ruler.ticks) {
      ticks.push_back(fmt::format("{} {:.17e}", gnuplot_string(tick.label), tick.at));
    }
    text_ += ticks.empty() ? fmt::format("unset {}tics\n", name)
                           : fmt::format("set {}tics out nomirror scale 0.5 offset {} ({})\n", name,
                                         offset, joined(ticks, ", "));
  }

  void write_frame() {
    const auto [left, bottom] = layout_.bottom_left;
    const auto [right, top] = layout_.top_right;
    text_ += fmt::format(
        "set lmargin at screen {}\nset rmargin at screen {}\n"
        "set bmargin at screen {}\nset tmargin at screen {}\n",
        left / chart_width, right / chart_width, bottom / layout_.height, top / layout_.height);
    text_ +=
        fmt::format("unset key\nset clip two\nset errorbars small\nset border {} back lw 0.8\n",
                    layout_.row_names.empty() ? 3 : 1);
    write_axis('x', layout_.x, "0,0.3");
    write_axis('y', layout_.y, "0.5,0");
    text_ += fmt::format("set grid {}tics back lt 1 lc rgb '#e8e8e8' lw 0.7 dt solid\n",
                         layout_.row_names.empty() ? 'y' : 'x');
    write_label(shortened(chart_.x.label, longest_axis_label + 12),
                {(left + right) / 2, layout_.x_label_height}, "center");
    write_label(shortened(chart_.y.label, longest_axis_label), {10, (bottom + top) / 2},
                "center rotate by 90");
  }

  void write_names() {
    for (const PlacedName& name : layout_.row_names) {
      write_label(name.text, name.position, name.right_aligned ? "right" : "left");
    }
    for (const PlacedName& entry : layout_.legend) {
      const auto [x, y] = entry.position;
      const Layer& layer = *entry.layer;
      const double length = legend_sample_width - 6;
      write_label(entry.text, {x + legend_sample_width, y}, "left");
      if (layer.mark != Mark::points) {
        const bool area = layer.mark == Mark::band || layer.mark == Mark::bars;
        text_ += fmt::format(
            "set arrow from {} to {} nohead front {}\n", screen({x, y}), screen({x + length, y}),
            area ? swatch_style(layer, layer.style.weight) : line_style(layer.style));
      }
      if (layer.mark == Mark::points || layer.mark == Mark::joined_points) {
        write_label("", {x + length / 2, y},
                    fmt::format("point {} ps {}", point_style(layer.style),
                                point_scale(format_) * std::max(layer.style.weight, 0.6)));
      }
    }
  }

  // Returns the block's name. A row that cannot be drawn becomes a gap.
  std::string data_block(const std::vector<std::vector<double>>& rows) {
    std::string name = fmt::format("$data{}", blocks_++);
    text_ += name + " << END\n";
    bool in_gap = true;
    for (const std::vector<double>& row : rows) {
      const bool gap = !std::all_of(row.begin(), row.end(), drawable);
      if (gap && in_gap) continue;
      for (std::size_t i = 0; !gap && i < row.size(); ++i) text_ += fmt::format("{} ", row[i]);
      text_ += '\n';
      in_gap = gap;
    }
    text_ += "END\n";
    return name;
  }

  // Adds a clause, unless there is nothing to draw.
  void plot(std::vector<std::string>& clauses, const std::vector<std::vector<double>>& rows,
            const std::string& how) {
    const auto whole = [](const auto& row) {
      return std::all_of(row.begin(), row.end(), drawable);
    };
    if (std::any_of(rows.begin(), rows.end(), whole))
      clauses.push_back(data_block(rows) + " " + how);
  }

  // Many bands would add up to a grey that hides the lines.
  double band_opacity() const {
    const auto bands = std::ranges::count_if(chart_.layers, [](const Layer& layer) {
      return layer.mark == Mark::line && std::ranges::any_of(layer.low, drawable);
    });
    return 0.44 / std::max(static_cast<double>(bands), 2.0);
  }

  void add_intervals(const Layer& layer, double row) {
    const bool across = layer.mark == Mark::row;
    const Ruler& ruler = across ? layout_.x : layout_.y;
    const bool filled =
        layer.mark == Mark::line || (layer.mark == Mark::band && layer.x.size() > 1);
    std::vector<std::vector<double>> rows;
    for (std::size_t i = 0; i < layer.low.size(); ++i) {
      const double low = std::clamp(layer.low[i], ruler.low, ruler.high);
      const double high = std::clamp(layer.high[i], ruler.low, ruler.high);
      if (filled) {
        rows.push_back({layer.x[i], low, high});
      } else {
        rows.push_back(across ? std::vector{low, row} : std::vector{layer.x[i], low});
        rows.push_back(across ? std::vector{high, row} : std::vector{layer.x[i], high});
        rows.push_back({absent});
      }
    }
    if (filled) {
      plot(bands_, rows,
           fmt::format("using 1:2:3 with filledcurves fs transparent solid {:.2f} noborder "
                       "lc rgb '#{:06x}'",
                       layer.mark == Mark::band ? forecast_band_opacity : band_opacity(),
                       layer.style.colour));
    } else if (layer.mark == Mark::band) {
      plot(bands_, rows, "with lines " + swatch_style(layer, 1));
    } else {
      plot(marks_, rows, "with lines " + line_style({.colour = layer.style.colour}));
    }
  }

  std::vector<std::vector<double>> vertices(const Layer& layer, double row) const {
    if (layer.mark == Mark::level)
      return {{layout_.x.low, layer.y[0]}, {layout_.x.high, layer.y[0]}};
    if (layer.mark == Mark::divider) {
      return {{layer.x[0], layout_.y.low}, {layer.x[0], layout_.y.high}};
    }
    std::vector<std::vector<double>> rows;
    for (std::size_t i = 0; i < layer.x.size(); ++i) {
      if (layer.mark == Mark::stems) rows.insert(rows.end(), {{absent}, {layer.x[i], 0}});
      rows.push_back({layer.x[i], layer.mark == Mark::row ? row : layer.y[i]});
    }
    return rows;
  }

  void add_bars(const Layer& layer) {
    const double half = layer.x.size() > 1 ? 0.47 * (layer.x[1] - layer.x[0]) : 0.5;
    std::vector<std::vector<double>> rows;
    for (std::size_t i = 0; i < layer.x.size(); ++i) {
      rows.push_back({layer.x[i], layer.y[i] / 2, half, layer.y[i] / 2});
    }
    plot(marks_, rows,
         fmt::format(
             "using 1:2:3:4 with boxxyerror fs transparent solid {} noborder lc rgb '#{:06x}'",
             bar_opacity, layer.style.colour));
  }

  void add_layer(const Layer& layer, double row) {
    add_intervals(layer, row);
    if (layer.mark == Mark::band) return;
    if (layer.mark == Mark::bars) return add_bars(layer);
    std::vector<std::vector<double>> rows = vertices(layer, row);
    const bool only_points =
        layer.mark == Mark::points || layer.mark == Mark::row || rows.size() == 1;
    if (!only_points) plot(marks_, rows, "with lines " + line_style(layer.style));
    if (!only_points && layer.mark != Mark::joined_points) return;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double size = layer.sizes.empty() ? 1 : layer.sizes[i];
      rows[i].push_back(size * layer.style.weight * point_scale(format_));
    }
    plot(marks_, rows, "using 1:2:3 with points " + point_style(layer.style) + " ps variable");
  }

  const Chart& chart_;
  Layout layout_;
  ImageFormat format_;
  std::string text_;
  std::vector<std::string> bands_;  // plot clauses, drawn under those of `marks_`
  std::vector<std::string> marks_;
  int blocks_ = 0;
};

}  // namespace

std::string gnuplot_string(std::string_view text) {
  // Single quotes would be simpler, but gnuplot misreads some runs of them. An octal escape that
  // starts with 0 takes four digits.
  std::string literal = "\"";
  for (const char letter : printable(text)) {
    const bool special = std::string_view("\"'`@\\#$;").find(letter) != std::string_view::npos;
    literal += special ? fmt::format("\\{:0{}o}", int{letter}, letter < 0100 ? 4 : 3)
                       : std::string(1, letter);
  }
  return literal + '"';
}

std::string gnuplot_script(const Chart& chart, ImageFormat format, const std::string& file) {
  return ScriptWriter(chart, format).write(file);
}

}  // namespace placer::host::analysis
