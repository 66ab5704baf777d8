// One number, the depth, sets every approximation: whatever is under e^-depth of a step's largest
// term is left out. That decides where the grid ends, how far each transition reaches, and the
// spacing h, since the trapezoidal rule misses exp(-2 pi^2 s^2 / h^2) of a peak of deviation s.
// Later observations can make a neglected tail matter, so the depth grows until the result settles.
#include <algorithm>
#include <optional>
#include <placer/kernels/simd.hpp>
#include <placer/quadrature.hpp>

#include "quadrature_model.hpp"

namespace placer::detail {
namespace {

constexpr std::array depths{36.0, 48.0, 80.0, 150.0, 300.0, 480.0, 640.0};  // e^-708 underflows
constexpr double aliasing_exponent = 2 * std::numbers::pi * std::numbers::pi;
constexpr double most_grid_points = 1 << 18;

// The filter after one observation. Before the first it is a single point of weight 1.
struct Stage {
  Grid grid;
  Vector<double> predicted;  // the probability of each point, before the observation
  Vector<double> levels;     // log-weights after it, the largest being 0
  double log_total = 0;      // of the weights
  double increment = 0;      // of the log-likelihood
  Gaussians next;            // the transition out of each point; empty after the last step

  size_t bytes() const { return sizeof(Stage) + 4 * sizeof(double) * grid.size; }
};

class GridFilter {
 public:
  GridFilter(const CoordinateModel& model, double depth, size_t tape_bytes, bool gradient)
      : model_(model),
        depth_(depth),
        tape_bytes_(tape_bytes),
        gradient_(gradient),
        work_left_(3e8 + 3e5 * static_cast<double>(model.steps())) {}

  // The log-likelihood, or NaN if the grids would be too large, or too fine for doubles.
  double forward() {
    Stage stage{.levels = Vector<double>(PLACER_PADDING, -infinity),
                .next = model_.transition(0, {})};
    stage.levels[0] = 0;
    double total = 0;
    size_t bytes = 0;
    for (size_t step = 0; step < model_.steps(); ++step) {
      std::optional<Stage> after = advance(stage, step);
      if (!after) return no_default;
      total += after->increment;
      if (gradient_) {
        if (step == 0 || bytes > tape_bytes_) {
          checkpoints_.emplace_back(step, stage);
          tape_.clear();
          bytes = 0;
        }
        bytes += stage.bytes();
        tape_.push_back(std::move(stage));
      }
      stage = std::move(*after);
    }
    tape_.push_back(std::move(stage));
    return total;
  }

  // After `forward`: smooths, and adds the gradient to the parameters' adjoints.
  void backward() {
    work_left_ = infinity;
    Vector<double> smoothed = exp(tape_.back().levels - tape_.back().log_total);
    for (size_t step = model_.steps(); step-- > 0;) {
      if (tape_.size() == 1) replay(step);
      const Stage after = std::move(tape_.back());
      tape_.pop_back();
      model_.pull_back_observation(step, after.grid, smoothed);
      smoothed = smooth(tape_.back(), after, smoothed, step);
    }
  }

 private:
  // Fills the tape with the stretch before the one just finished, up to `last_step`.
  void replay(size_t last_step) {
    checkpoints_.pop_back();
    tape_ = {checkpoints_.back().second};
    for (size_t step = checkpoints_.back().first; step <= last_step; ++step) {
      std::optional<Stage> after = advance(tape_.back(), step);
      if (!after) throw std::logic_error("the model gave two answers to the same call");
      tape_.push_back(std::move(*after));
    }
  }

  bool matters(const Stage& stage, size_t i) const { return stage.levels[i] > -depth_; }

  // How far from its mean the transition out of point i matters.
  double reach(const Stage& from, size_t i) const {
    return from.next.deviation[i] * sqrt(2 * (depth_ + from.levels[i]));
  }

  // Calls visit(j, z, probability) on packs of the points j that point i reaches, with their
  // distance z from its mean, in deviations, and the probability of the pair. Returns how many.
  template <class Visit>
  size_t for_each_target(const Stage& from, size_t i, const Grid& to, const Visit& visit) const {
    const double centre = (from.next.mean[i] - to.first) / to.spacing;
    const double radius = reach(from, i) / to.spacing;
    const auto first = static_cast<size_t>(max(centre - radius, 0)) / simd::width * simd::width;
    const size_t end = std::min(static_cast<size_t>(centre + radius) + 1, to.size);
    const double unit = to.spacing / from.next.deviation[i];
    const double log_peak = from.levels[i] - from.log_total - 0.5 * log_two_pi;
    constexpr std::array<double, PLACER_PADDING> ramp{0, 1, 2, 3, 4, 5, 6, 7};
    // On an even grid a Gaussian's ratios change by a constant factor. Starting afresh now and then
    // keeps round-off from adding up.
    constexpr size_t stretch = 32 * simd::width;
    const double stride = unit * simd::width;
    const double decay = exp(-stride * stride);
    for (size_t start = first; start < end; start += stretch) {
      simd::Pack z = (simd::load(ramp.data()) + (static_cast<double>(start) - centre)) * unit;
      simd::Pack probability = unit * simd::fast_exp(log_peak - 0.5 * z * z);
      simd::Pack ratio = simd::fast_exp(-stride * (z + 0.5 * stride));
      for (size_t j = start; j < std::min(start + stretch, end); j += simd::width) {
        visit(j, z, probability);
        z += simd::Pack(stride);
        probability *= ratio;
        ratio *= simd::Pack(decay);
      }
    }
    return end - first;
  }

  Stage filter_on(const Grid& grid, const Stage& before, size_t step) {
    Stage stage{.grid = grid,
                .predicted = Vector<double>(grid.size),
                .levels = model_.log_observation_density(step, grid)};
    const auto add = [to = stage.predicted.data()](size_t j, simd::Pack, simd::Pack probability) {
      simd::add_to(to + j, probability);
    };
    for (size_t i = 0; i < before.grid.size; ++i) {
      if (!matters(before, i)) continue;
      work_left_ -= static_cast<double>(for_each_target(before, i, grid, add));
    }
    work_left_ -= 20 * static_cast<double>(grid.size);
    if (step + 1 < model_.steps()) stage.next = model_.transition(step + 1, grid);
    return stage;
  }

  // Turns the observation's log-densities, in `levels`, into the stage's weights.
  static void weigh(Stage& stage) {
    double top = -infinity;
    for (size_t j = 0; j < stage.grid.size; ++j) {
      const bool reached = stage.predicted[j] >= std::numeric_limits<double>::min();
      stage.levels[j] = reached ? stage.levels[j] + log(stage.predicted[j]) : -infinity;
      top = max(top, stage.levels[j]);
    }
    simd::Pack total(0.0);
    for (size_t j = 0; j < stage.grid.size; j += simd::width) {
      const simd::Pack level = simd::load(&stage.levels[j]) - top;
      simd::store(&stage.levels[j], level);
      total += simd::fast_exp(level);
    }
    stage.log_total = log(simd::reduce_add(total));
    stage.increment = top + stage.log_total;
  }

  // The spacing over the widest that would do. The integrand is the product of the transition in,
  // the observation's density and the transition out, so their curvatures add.
  double coarseness(const Stage& stage, const Vector<double>& log_density, double narrowest) const {
    double worst = 0;
    for (size_t j = 0; j < stage.grid.size; ++j) {
      if (!matters(stage, j)) continue;
      const size_t k = std::clamp<size_t>(j, 1, stage.grid.size - 2);
      double curvature = square(stage.grid.spacing / narrowest) +
                         abs(log_density[k - 1] - 2 * log_density[k] + log_density[k + 1]);
      if (!stage.next.mean.empty()) {
        const auto& [mean, deviation] = stage.next;
        const double shift = square(mean[k + 1] - mean[k - 1]);
        const double stretch = depth_ * square(deviation[k + 1] - deviation[k - 1]);
        curvature += (shift + stretch) / square(2 * deviation[j]);
      }
      if (std::isnan(curvature)) return infinity;
      worst = max(worst, curvature * (depth_ + stage.levels[j]));
    }
    return sqrt(worst / aliasing_exponent);
  }

  std::optional<Stage> advance(const Stage& before, size_t step) {
    double lowest = infinity;
    double highest = -infinity;
    double narrowest = infinity;
    for (size_t i = 0; i < before.grid.size; ++i) {
      if (!matters(before, i)) continue;
      const double mean = before.next.mean[i];
      if (!std::isfinite(mean + before.next.deviation[i])) return {};
      lowest = min(lowest, mean - reach(before, i));
      highest = max(highest, mean + reach(before, i));
      narrowest = min(narrowest, before.next.deviation[i]);
    }
    // Round-off in a standardised distance; the score divides that by the deviation once more.
    const double round_off = 0x1p-53 * max(abs(lowest), abs(highest)) / narrowest;
    if (!(round_off < 1e-8) || (gradient_ && round_off > 1e-5 * narrowest)) return {};

    double spacing = 0.65 * narrowest * sqrt(aliasing_exponent / depth_);
    while (work_left_ > 0 && highest - lowest < most_grid_points * spacing) {
      const size_t size = simd::padded(static_cast<size_t>((highest - lowest) / spacing) + 2);
      Stage stage = filter_on({lowest, spacing, size}, before, step);
      const Vector<double> log_density = stage.levels;
      weigh(stage);
      if (!std::isfinite(stage.increment)) break;
      const double excess = coarseness(stage, log_density, narrowest);
      if (excess <= 1) return stage;
      spacing /= min(1.1 * excess, 8);
    }
    return {};
  }

  // The smoothed probabilities of the points before `step`, from those after it.
  Vector<double> smooth(const Stage& before, const Stage& after, const Vector<double>& smoothed,
                        size_t step) const {
    const Vector<double> ratios = tabulate(after.grid.size, [&](size_t j) {
      return smoothed[j] == 0 ? 0 : smoothed[j] / after.predicted[j];
    });
    Vector<double> earlier(before.grid.size);
    Gaussians adjoints{earlier, earlier};
    for (size_t i = 0; i < before.grid.size; ++i) {
      if (!matters(before, i)) continue;
      simd::Pack mass(0.0), first_moment(0.0), second_moment(0.0);
      for_each_target(before, i, after.grid, [&](size_t j, simd::Pack z, simd::Pack probability) {
        const simd::Pack pair = probability * simd::load(ratios.data() + j);
        mass += pair;
        first_moment += pair * z;
        second_moment += pair * z * z;
      });
      earlier[i] = simd::reduce_add(mass);
      adjoints.mean[i] = simd::reduce_add(first_moment) / before.next.deviation[i];
      adjoints.deviation[i] = simd::reduce_add(second_moment - mass) / before.next.deviation[i];
    }
    model_.pull_back_transition(step, before.grid, adjoints);
    return earlier;
  }

  const CoordinateModel& model_;
  double depth_;
  size_t tape_bytes_;
  bool gradient_;
  double work_left_;                                   // in pairs of points
  std::vector<std::pair<size_t, Stage>> checkpoints_;  // a step, and the stage before it
  std::vector<Stage> tape_;                            // from the last checkpoint on
};

double settled_log_likelihood(const CoordinateModel& model, size_t tape_bytes, bool gradient) {
  const double tolerance = 1e-8 + 1e-11 * static_cast<double>(model.steps());
  double last = no_default;
  for (const double depth : depths) {
    GridFilter filter(model, depth, tape_bytes, gradient && depth != depths.front());
    const double result = filter.forward();
    if (std::isnan(result)) break;
    if (abs(result - last) <= tolerance) {
      if (gradient) filter.backward();
      return result;
    }
    last = result;
  }
  return no_default;
}

}  // namespace

double quadrature(const Model& model, const Series& series, const QuadratureSettings& settings) {
  const placer_dimensions& dimensions = model.dimensions;
  if (dimensions.state != 1 &&
      !(settings.independent_coordinates && dimensions.observation == dimensions.state)) {
    throw std::logic_error(
        "quadrature needs a one-dimensional state, or independent_coordinates with one observed "
        "component for each");
  }
  double total = 0;
  for (size_t k = 0; k < dimensions.state && !std::isnan(total); ++k) {
    total += settled_log_likelihood({model, series, k}, settings.tape_bytes, series.wants_gradient);
  }
  return total;
}

}  // namespace placer::detail
