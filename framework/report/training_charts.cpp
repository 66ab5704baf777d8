#include <fmt/format.h>

#include <algorithm>

#include "framework/report/curves.hpp"

namespace placer::host::analysis {
namespace {

constexpr const char* band_caption =
    " Lines are medians over seeds, and bands their range (from 20 seeds on, its central 90%).";

// For each seed, the highest exact log-likelihood that any method's final parameters have.
std::map<std::uint64_t, double> best_exact_by_seed(const DataSet& data) {
  std::map<std::uint64_t, double> best;
  for (const Method& method : data.methods) {
    for (const Run& run : method.runs) {
      double& value = best.emplace(run.seed, absent).first->second;
      if (run.result) value = std::fmax(value, run.result->exact_log_likelihood);
    }
  }
  return best;
}

void add_batch_band(Layer& layer, const Curve& errors, double filters, double confidence) {
  if (!(filters > 1)) return;
  const double factor = critical_value(filters - 1, confidence);
  for (std::size_t i = 0; i < layer.x.size(); ++i) {
    const auto epoch = static_cast<std::size_t>(layer.x[i]);
    if (epoch >= errors.size()) break;
    layer.low[i] = layer.y[i] - factor * errors[epoch];
    layer.high[i] = layer.y[i] + factor * errors[epoch];
  }
}

class PanelCharts {
 public:
  PanelCharts(const ChartSource& source, const Panel& panel) : source_(source), panel_(panel) {
    std::map<std::uint64_t, double> origins = best_exact_by_seed(source.data);
    for (const auto& entry : origins) best_exact_ = std::fmax(best_exact_, entry.second);
    relative_ = source.data.per_seed &&
                std::all_of(origins.begin(), origins.end(),
                            [](const auto& entry) { return drawable(entry.second); });
    if (source.data.per_seed) best_exact_ = relative_ ? 0 : absent;
    if (!relative_) origins.clear();
    for (const Method* method : panel.methods) {
      curves_.push_back(read_curves(source, *method, origins));
    }
  }

  void add_to(std::vector<Chart>& charts) const {
    const auto add = [&](Chart chart) { add_chart(charts, std::move(chart), panel_.remark); };
    const Chart exact =
        curve_chart("exact",
                    {"exact log-likelihood", "Exact log-likelihood during training",
                     "What the parameters are worth, whatever the method's own estimate says."},
                    {relative_ ? "log-likelihood − best fit's" : "exact log-likelihood"});
    const Chart learning = learning_chart(exact);
    add(learning);
    add(late_part(learning));
    add(over_time(learning));
    if (!is_constant(exact)) add(exact);
    add(curve_chart("objective", {"objective", "Objective", "What training maximises."},
                    {"objective"}));
    add(curve_chart("held_out",
                    {"held out", "Held-out objective", "On data that are never trained on."},
                    {"held-out objective"}));
    add(curve_chart("gradient",
                    {"largest gradient", "Largest gradient component",
                     "In absolute value, before any clipping."},
                    {"largest gradient component", Scale::logarithmic}));
    for (Chart& chart : parameter_charts()) add(std::move(chart));
    for (Chart& chart : stepwise_parameter_charts()) add(std::move(chart));
  }

 private:
  Layer method_layer(const Method& method, const std::vector<Curve>& curves) const {
    Layer layer = across_seeds(curves);
    layer.label = method.name;
    layer.style = source_.lineup.style_of(method);
    if (layer.x.size() > 100) layer.style.weight = 0.8;
    return layer;
  }

  Chart curve_chart(const std::string& name, Chart chart, Axis y) const {
    chart.x = {"epoch", Scale::whole};
    chart.y = std::move(y);
    bool several_seeds = false;
    for (const auto& [method, by_name] : curves_) {
      if (!by_name.contains(name)) continue;
      Layer layer = method_layer(*method, by_name.at(name));
      several_seeds = several_seeds || by_name.at(name).size() > 1;
      if (name == "elbo" && by_name.at(name).size() == 1) {
        add_batch_band(layer, by_name.at("elbo_se")[0],
                       number_in(method->runs[0].setting("filter.batch")), source_.confidence);
      }
      if (!layer.x.empty()) chart.layers.push_back(std::move(layer));
    }
    if (several_seeds) chart.caption += band_caption;
    return chart;
  }

  // As when only a proposal is learned.
  static bool is_constant(const Chart& chart) {
    return std::all_of(chart.layers.begin(), chart.layers.end(), [&](const Layer& layer) {
      return std::all_of(layer.y.begin(), layer.y.end(),
                         [&](double value) { return value == chart.layers[0].y[0]; });
    });
  }

  Chart learning_chart(const Chart& exact) const {
    Chart chart = curve_chart("elbo", {"learning curves", "Learning curves", "Higher is better."},
                              {relative_ ? "ELBO − exact log-likelihood" : "ELBO"});
    if (std::any_of(panel_.methods.begin(), panel_.methods.end(),
                    [](const Method* method) { return method->runs.size() == 1; })) {
      chart.caption +=
          fmt::format(" With one seed, the band is the batch's {} interval.", source_.level());
    }
    if (relative_)
      chart.caption += " Zero is the best fit's exact value on each seed's own series.";
    double level = best_exact_;
    for (const Layer& layer : exact.layers) {
      if (!source_.data.per_seed) level = std::fmax(level, layer.y.back());
    }
    if (drawable(level)) {
      chart.layers.push_back({is_constant(exact) ? "exact" : "exact, best fit",
                              Mark::level,
                              reference_style,
                              {},
                              {level}});
    }
    return chart;
  }

  static double vertical_span(const Chart& chart) {
    Curve values;
    for (const Layer& layer : chart.layers) {
      std::copy_if(layer.y.begin(), layer.y.end(), std::back_inserter(values), drawable);
    }
    return sample_quantile(values, 1) - sample_quantile(values, 0);
  }

  // The first epochs often set a scale on which the methods' differences vanish.
  static Chart late_part(const Chart& whole) {
    Chart chart = whole;
    chart.name += " late";
    chart.title += ", the last two thirds";
    double last = 0;
    for (const Layer& layer : whole.layers)
      last = layer.x.empty() ? last : std::max(last, layer.x.back());
    for (Layer& layer : chart.layers) {
      if (layer.mark != Mark::line) continue;
      const auto early =
          std::lower_bound(layer.x.begin(), layer.x.end(), last / 3) - layer.x.begin();
      for (Curve* values : {&layer.x, &layer.y, &layer.low, &layer.high}) {
        values->erase(values->begin(), values->begin() + early);
      }
    }
    return last >= 10 && 3 * vertical_span(chart) < vertical_span(whole) ? chart : Chart{};
  }

  Chart over_time(Chart chart) const {
    if (panel_.methods.size() < 2) return {};
    chart.name += " over time";
    chart.title += " over time";
    chart.x = {"training time (s)"};
    for (Layer& layer : chart.layers) {
      if (layer.mark != Mark::line) continue;
      const auto own = std::find_if(curves_.begin(), curves_.end(), [&](const Curves& curves) {
        return curves.method->name == layer.label;
      });
      const Curve seconds = across_seeds(own->by_name.at("seconds")).y;
      for (double& x : layer.x) {
        const auto epoch = static_cast<std::size_t>(x);
        x = epoch < seconds.size() ? seconds[epoch] : absent;
      }
    }
    return chart;
  }

  std::vector<Chart> parameter_charts() const {
    std::vector<Chart> charts;
    for (const Method* method : panel_.methods) {
      for (const ParameterElement& element : small_parameters(method->runs[0])) {
        const std::string& name = element.name;
        if (std::any_of(charts.begin(), charts.end(), [&](auto& c) { return c.y.label == name; })) {
          continue;
        }
        Chart& chart =
            charts.emplace_back(curve_chart(name, {"path " + name, "Path of " + name}, {name}));
        const double truth = element.in(method->runs[0].true_parameters);
        if (drawable(truth))
          chart.layers.push_back({"true value", Mark::level, reference_style, {}, {truth}});
      }
    }
    return charts;
  }

  // Parameters with one number for each step, such as those of a time-varying proposal.
  std::vector<Chart> stepwise_parameter_charts() const {
    std::map<std::string, Chart> by_name;
    for (const Method* method : panel_.methods) {
      std::map<std::string, std::vector<Curve>> finals;
      for (const Run& run : method->runs) {
        for (const std::string& name : run.learned) {
          const auto entry = run.parameters.find(name);
          if (run.epochs > 0 && run.steps > 9 && entry != run.parameters.end() &&
              entry->second.size() == run.steps) {
            finals[name].push_back(entry->second.storage());
          }
        }
      }
      for (const auto& [name, curves] : finals) {
        const Chart empty{"final " + name,
                          "Final values of " + name,
                          curves.size() > 1 ? band_caption : "",
                          {"step", Scale::whole},
                          {name}};
        by_name.emplace(name, empty).first->second.layers.push_back(method_layer(*method, curves));
      }
    }
    std::vector<Chart> charts;
    charts.reserve(by_name.size());
    for (auto& entry : by_name) charts.push_back(std::move(entry.second));
    return charts;
  }

  const ChartSource& source_;
  const Panel& panel_;
  std::vector<Curves> curves_;
  double best_exact_ = absent;
  bool relative_ = false;  // each seed's curves start from the exact value of its own series
};

}  // namespace

std::vector<Chart> training_charts(const ChartSource& source) {
  std::vector<Chart> charts;
  for (const Panel& panel : source.lineup.panels) PanelCharts(source, panel).add_to(charts);
  return charts;
}

}  // namespace placer::host::analysis
