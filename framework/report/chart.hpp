// A chart as data. Nothing here knows how it is drawn.
#pragma once

#include <string>
#include <vector>

#include "framework/analysis/statistics.hpp"

namespace placer::host::analysis {

struct Style {
  unsigned colour = 0x000000;
  int dash = 0;    // 0 is solid
  int marker = 0;  // 0 is a disc
  double weight = 1;
};

inline constexpr Style reference_style{.colour = 0x000000, .dash = 1, .weight = 0.8};
inline constexpr Style background_style{.colour = 0x777777, .weight = 0.6};

enum class Mark {
  line,           // in a band from `low` to `high`
  band,           // alone; its weight counts the bands that it lies on, with itself
  bars,           // from 0, side by side, at evenly spaced x
  points,         // with error bars
  joined_points,  // with error bars
  stems,
  level,    // a horizontal line at y[0]
  divider,  // a vertical line at x[0]
  row       // a point at x[0] with a horizontal error bar, on a named row of its own
};

// A number that is not finite leaves a gap.
struct Layer {
  std::string label;  // for the legend and the CSV file
  Mark mark = Mark::line;
  Style style;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> low;    // or empty
  std::vector<double> high;   // as `low`
  std::vector<double> sizes;  // of points, relative to the usual; or empty
  bool stepped = false;       // a line that holds each value until halfway to the next

  void add(double at, double value, Interval interval = {});
};

enum class Scale {
  linear,
  whole,        // linear, with ticks on whole numbers
  mirrored,     // linear, with ticks that drop their sign
  logarithmic,  // linear after all, unless the values are positive and span a factor of 8
  dates         // seconds since 1970
};

struct Axis {
  std::string label;
  Scale scale = Scale::linear;
};

struct Chart {
  std::string name;  // the stem of its files
  std::string title;
  std::string caption;
  Axis x;
  Axis y;
  std::vector<Layer> layers;
};

// Finite, and small enough for the arithmetic of axes.
inline bool drawable(double value) { return std::abs(value) < 1e150; }

// Whether there is anything to draw besides levels and dividers.
bool has_data(const Chart& chart);

// At most about `most` points. Lines keep their peaks and gaps, and bands their envelope.
Layer thinned(const Layer& layer, std::size_t most);

// Every number of the chart, a row for each point.
std::string chart_csv(const Chart& chart);

}  // namespace placer::host::analysis
