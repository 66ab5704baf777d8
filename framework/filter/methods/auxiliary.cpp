// The auxiliary filter (Pitt and Shephard 1999) resamples by w h(x), where h guesses how well x
// will explain the next observation, and divides by h again at the new positions. So it suits any
// resampler, with or without ancestors.
//
// With the look-ahead l, h = (1 - floor) l / sum(w l) + floor. The floor bounds the second-stage
// weights, whose variance would otherwise be infinite for a guess that is too narrow.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/filter/method.hpp"
#include "framework/filter/stages/stages.hpp"

namespace placer::host {
namespace {

// The look-ahead l, and what the stages before and after the selection share.
struct LookAhead {
  explicit LookAhead(Layout& layout)
      // The likelihood at the transition's mean ignores the state noise; a proposal's guess is
      // trusted.
      : floor(layout.engine.look_ahead ? 1e-12 : 0.5),
        means(layout.lend(layout.cloud())),
        by_means(layout.lend(layout.cloud())),
        centre(layout.lend<ByLane>(1)),
        by_centre(layout.lend<ByLane>(1)),
        first(layout.lend<Normalised>(1)) {}

  void forward(const Step& step, const double* positions, double* result) const {
    const Block& block = step.block;
    const Filter::Engine& engine = block.engine;
    if (!step.observed()) return block.fill(result, 1, block.whole(), 0);
    placer_call call = engine.look_ahead ? block.proposal_call(step.index, block.whole())
                                         : block.model_call(step.index, block.whole());
    call.previous = positions;
    if (!engine.look_ahead) {
      call.state = call.values = step[means];
      engine.model.transition_mean.forward(call);
      call.values = nullptr;
    }
    call.log_density = result;
    const Operation& density =
        engine.look_ahead ? engine.look_ahead : engine.model.observation_density;
    density.forward(call);
    density.require_density(call);
  }

  void backward(const Step& step, const double* positions, const double* by_result,
                double* by_positions) const {
    const Block& block = step.block;
    const Filter::Engine& engine = block.engine;
    const Chunk whole = block.whole();
    if (!step.observed()) return;
    if (engine.look_ahead) {
      placer_call call = block.proposal_call(step.index, whole);
      call.previous = positions;
      placer_adjoint adjoint = block.proposal_adjoint(whole);
      adjoint.log_density = by_result;
      adjoint.previous = by_positions;
      return engine.look_ahead.backward(call, adjoint);
    }
    placer_call mean = block.model_call(step.index, whole);
    mean.previous = positions;
    mean.values = step[means];
    engine.model.transition_mean.forward(mean);

    placer_call density = block.model_call(step.index, whole);
    density.state = step[means];
    block.fill(step[by_means], block.layout.dimension, whole, 0);
    placer_adjoint by_density = block.model_adjoint(whole);
    by_density.log_density = by_result;
    by_density.state = step[by_means];
    engine.model.observation_density.backward(density, by_density);

    placer_adjoint by_mean = block.model_adjoint(whole);
    by_mean.values = step[by_means];
    by_mean.previous = by_positions;
    engine.model.transition_mean.backward(mean, by_mean);
  }

  double floor;
  Scratch<> means, by_means;
  Scratch<ByLane> centre, by_centre;  // log sum(w l)
  Scratch<Normalised> first;          // of w h
};

// Offers the cloud for selection with the weights w h.
class Reweighting : public Stage {
 public:
  Reweighting(Layout& layout, const LookAhead& look)
      : look_(look),
        log_weights_(layout.keep(layout.padded)),
        weights_(layout.keep(layout.padded)),
        look_weights_(layout.keep(layout.padded)),
        slopes_(layout.keep(layout.padded)) {}

  void forward(Step& step) const override {
    const Block& block = step.block;
    if (step.index == 0 || block.engine.settings.ess_threshold <= 0) return;
    look_.forward(step, step.last.positions, step[slopes_]);
    std::copy_n(step[slopes_], block.layout.padded, block.rows.spare);
    ByLane& centre = *step[look_.centre];
    centre = block.normalise(block.rows.spare, step.last.log_weights, step[look_weights_]).log_sum;
    // If the guess rules out every particle, only the floor is left.
    for (double& each : centre) each = std::isinf(each) ? HUGE_VAL : each;
    kernels::soft_floor(block.layout.extent, step[slopes_], centre, look_.floor, step[log_weights_],
                        step[slopes_]);
    *step[look_.first] = block.normalise(step[log_weights_], step.last.log_weights, step[weights_]);
    step.candidates.effective_sample_size = &step[look_.first]->effective_sample_size;
    step.candidates.log_weights = step[log_weights_];
    step.candidates.weights = step[weights_];
  }

  // The weights w h sum to 1 by construction, so their normalisation has no adjoint.
  void backward(Step& step) const override {
    if (step.resampled() == 0) return;
    const Rows& rows = step.block.rows;
    const kernels::Extent extent = step.block.layout.extent;
    double* const by_look = rows.spare;
    kernels::product(extent.count, 1, rows.by_last_log_weights, step[slopes_], by_look);
    ByLane by_centre = *step[look_.by_centre];
    const ByLane direct = kernels::lane_sums(extent, by_look);
    for (std::size_t lane = 0; lane < direct.size(); ++lane) by_centre[lane] -= direct[lane];
    kernels::add_scaled(extent, by_look, step[look_weights_], by_centre);
    kernels::add_scaled(extent, rows.by_last_log_weights, step[look_weights_], by_centre);
    look_.backward(step, step.last.positions, by_look, rows.by_last_positions);
  }

 private:
  LookAhead look_;
  Kept<> log_weights_, weights_;
  Kept<> look_weights_;  // w l, normalised
  Kept<> slopes_;        // of log h by log l
};

// Divides the new weights by h.
class Unweighting : public Stage {
 public:
  Unweighting(Layout& layout, const LookAhead& look)
      : look_(look), slopes_(layout.keep(layout.padded)) {}

  void forward(Step& step) const override {
    if (step.resampled() == 0) return;
    const Block& block = step.block;
    const Rows& rows = block.rows;
    const kernels::Extent extent = block.layout.extent;
    if (step.prior == nullptr) block.fill(rows.prior, 1, block.whole(), block.equal_log_weight);
    step.prior = rows.prior;
    look_.forward(step, step.now.previous, step[slopes_]);
    kernels::soft_floor(extent, step[slopes_], *step[look_.centre], look_.floor, rows.spare,
                        step[slopes_]);
    const ByLane& log_sum = step[look_.first]->log_sum;
    for (std::size_t i = 0; i < extent.count; ++i)
      rows.prior[i] += log_sum[i & (extent.lanes - 1)] - rows.spare[i];
  }

  void backward(Step& step) const override {
    if (step.resampled() == 0) return;
    const Rows& rows = step.block.rows;
    const kernels::Extent extent = step.block.layout.extent;
    kernels::product(extent.count, -1, rows.by_log_weights, step[slopes_], rows.spare);
    look_.backward(step, step.now.previous, rows.spare, rows.by_previous);
    ByLane& by_centre = *step[look_.by_centre];
    by_centre = kernels::lane_sums(extent, rows.spare);
    for (double& adjoint : by_centre) adjoint = -adjoint;
  }

 private:
  LookAhead look_;
  Kept<> slopes_;
};

std::vector<const Operation*> check_auxiliary(const Filter::Engine& engine) {
  if (engine.look_ahead) return {&engine.look_ahead};
  if (engine.model.transition_mean) return {&engine.model.transition_mean};
  throw InputError(fmt::format(
      "the auxiliary filter needs a look-ahead from {} or the mean of the transition from {}, "
      "and has neither; use filter.method = \"standard\"",
      engine.proposal_part.title(), engine.model_part.title()));
}

void add_auxiliary_stages(Layout& layout) {
  const LookAhead look(layout);
  layout.add(std::make_unique<Reweighting>(layout, look));
  add_selection(layout);
  layout.add(std::make_unique<Unweighting>(layout, look));
  const Scratch<> ratio = add_move(layout);
  add_weighing(layout, ratio);
}

}  // namespace

extern const Method auxiliary_method{"auxiliary", check_auxiliary, add_auxiliary_stages};

}  // namespace placer::host
