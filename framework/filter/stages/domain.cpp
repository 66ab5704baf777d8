// Stages around a resampler that moves particles, which keep each coordinate in its domain.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "framework/common/coordinates.hpp"
#include "framework/filter/stages/stages.hpp"
#include "framework/kernels/summaries.hpp"

namespace placer::host {
namespace {

Coordinates coordinates_of(const Layout& layout) {
  return state_coordinates(*layout.engine.model_part.component.instance);
}

// Offers the angles within half a turn of their mean, so that the cut lies opposite the cloud.
// Whole turns have no derivative, so the adjoints pass unchanged.
class Unwrapping : public Stage {
 public:
  explicit Unwrapping(Layout& layout)
      : coordinates_(coordinates_of(layout)), unwrapped_(layout.keep(layout.cloud())) {}

  void forward(Step& step) const override {
    if (due_lanes(step) == 0) return;
    const Layout& layout = step.block.layout;
    std::copy_n(step.candidates.positions, layout.cloud(), step[unwrapped_]);
    step.candidates.positions = step[unwrapped_];
    for (std::size_t k = 0; k < layout.dimension; ++k) {
      if (!coordinates_.is_angle(k)) continue;
      double* const row = step[unwrapped_] + k * layout.block.stride;
      const ByLane means = kernels::mean_directions(layout.extent, row, step.candidates.weights);
      for (std::size_t i = 0; i < layout.padded; ++i) {
        row[i] = nearest_turn(row[i], means[i & (layout.block.lanes - 1)]);
      }
    }
  }
  void backward(Step& /*step*/) const override {}

 private:
  Coordinates coordinates_;
  Kept<> unwrapped_;
};

// Wraps angles, and reflects at 0 what must not be negative.
class Confining : public Stage {
 public:
  Confining(const Layout& layout, Kept<> raw) : coordinates_(coordinates_of(layout)), raw_(raw) {}

  void forward(Step& step) const override {
    if (step.resampled() == 0) return;
    const Layout& layout = step.block.layout;
    std::copy_n(step[raw_], layout.cloud(), step.now.previous);
    for (std::size_t k = 0; k < layout.dimension; ++k) {
      double* const row = step.now.previous + k * layout.block.stride;
      if (coordinates_.is_angle(k)) {
        const double middle = coordinates_.is_non_negative(k) ? std::numbers::pi : 0;
        step.block.for_lanes(step.resampled(), 1, [&](std::size_t i) {
          row[i] = std::max(nearest_turn(row[i], middle), middle - std::numbers::pi);
        });
      } else if (coordinates_.is_non_negative(k)) {
        step.block.for_lanes(step.resampled(), 1,
                             [&](std::size_t i) { row[i] = std::abs(row[i]); });
      }
      std::fill(row + layout.extent.count, row + layout.padded, row[0]);
    }
  }

  void backward(Step& step) const override {
    if (step.resampled() == 0) return;
    const Layout& layout = step.block.layout;
    for (std::size_t k = 0; k < layout.dimension; ++k) {
      if (!coordinates_.is_non_negative(k) || coordinates_.is_angle(k)) continue;
      const double* const raw = step[raw_] + k * layout.block.stride;
      double* const adjoint = step.block.rows.by_previous + k * layout.block.stride;
      step.block.for_lanes(step.resampled(), 1, [&](std::size_t i) {
        if (raw[i] < 0) adjoint[i] = -adjoint[i];
      });
    }
  }

 private:
  Coordinates coordinates_;
  Kept<> raw_;  // as the resampler made them, which is how its backward pass must find them
};

}  // namespace

void add_selection(Layout& layout) {
  const Coordinates coordinates = coordinates_of(layout);
  const bool has_angles = !coordinates.angles.empty();
  if (layout.engine.resampler_part.has(PLACER_ANCESTORS) ||
      (!has_angles && coordinates.non_negative.empty())) {
    return add_resampling(layout, layout.previous);
  }
  if (has_angles) layout.add(std::make_unique<Unwrapping>(layout));
  const Kept<> raw = layout.keep(layout.cloud());
  add_resampling(layout, raw);
  layout.add(std::make_unique<Confining>(layout, raw));
}

}  // namespace placer::host
