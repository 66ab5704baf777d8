// The marginal step (Klaas, de Freitas and Doucet 2005) weighs a new particle against all old ones:
//
//   ratio(x) = sum_j w_j f(x | x'_j) / sum_j sg(w_j) q(x | x'_j)
//
// Stopping the gradient of the weights below (Ścibior and Wood 2021) makes up for the discrete
// choice of ancestors. A filter that was not resampled takes the standard step. The sums run over
// one old particle at a time, so memory stays linear in N.
#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "framework/filter/method.hpp"
#include "framework/filter/stages/stages.hpp"

namespace placer::host {
namespace {

// Replaces the move's ratio. With the bootstrap proposal the two sums are equal, and only the
// backward pass needs one.
class MixtureRatio : public Stage {
 public:
  MixtureRatio(Layout& layout, Scratch<> ratio)
      : guided_(layout.engine.guided),
        ratio_(ratio),
        by_ratio_(layout.lend(layout.padded)),
        by_score_(layout.lend(layout.padded)),
        parent_(layout.lend(layout.cloud())),
        by_parent_(layout.lend(layout.cloud())),
        numerator_(layout.keep(layout.padded)),
        denominator_(layout.keep(guided_ ? layout.padded : 0)) {}

  void forward(Step& step) const override {
    if (step.resampled() == 0 || !guided_) return;
    mix(step, Of::model);
    mix(step, Of::proposal);
    step.block.for_lanes(step.resampled(), 1, [&](std::size_t i) {
      step[ratio_][i] = step[numerator_][i] - step[denominator_][i];
    });
  }

  // Takes the resampled filters' share out of by_log_weights, so that the move and the selection
  // pass nothing on for their weights. Only the score of discrete draws keeps it.
  void backward(Step& step) const override {
    if (step.resampled() == 0) return;
    const Block& block = step.block;
    if (!guided_) mix(step, Of::model);
    std::copy_n(block.rows.by_log_weights, block.layout.padded, step[by_score_]);
    step.by_score = step[by_score_];
    double* const by_ratio = step[by_ratio_];
    block.fill(by_ratio, 1, block.whole(), 0);
    block.for_lanes(step.resampled(), 1, [&](std::size_t i) {
      by_ratio[i] = std::exchange(block.rows.by_log_weights[i], 0);
    });
    step.by_correction = 0;
    mix_backward(step, Of::model, by_ratio);
    if (!guided_) return;
    kernels::product(block.layout.extent.count, -1, by_ratio, nullptr, by_ratio);
    mix_backward(step, Of::proposal, by_ratio);
  }

 private:
  enum class Of { model, proposal };

  static const Operation& density(const Step& step, Of mixture) {
    const Filter::Engine& engine = step.block.engine;
    return mixture == Of::model ? engine.model.transition_density : engine.proposal_density;
  }
  double* total(const Step& step, Of mixture) const {
    return step[mixture == Of::model ? numerator_ : denominator_];
  }

  // Writes the log-density of every new particle, given one old one, to rows.spare.
  placer_call component(const Step& step, Of mixture, std::size_t parent) const {
    const Block& block = step.block;
    const Layout& layout = block.layout;
    block.task.throw_if_stopped();
    for (std::size_t k = 0; k < layout.dimension; ++k) {
      kernels::broadcast(
          layout.extent,
          step.last.positions + k * layout.block.stride + parent * layout.block.lanes,
          step[parent_] + k * layout.block.stride);
    }
    placer_call call = mixture == Of::model ? block.model_call(step.index, block.whole())
                                            : block.proposal_call(step.index, block.whole());
    call.previous = step[parent_];
    call.state = step.now.positions;
    call.log_density = block.rows.spare;
    density(step, mixture).forward(call);
    return call;
  }

  void mix(const Step& step, Of mixture) const {
    const Block& block = step.block;
    const Layout& layout = block.layout;
    double* const top = total(step, mixture);
    block.fill(top, 1, block.whole(), std::numeric_limits<double>::lowest());
    block.fill(block.rows.other_spare, 1, block.whole(), 0);
    for (std::size_t parent = 0; parent < layout.block.particles; ++parent) {
      component(step, mixture, parent);
      kernels::add_exponential(layout.extent, block.rows.spare,
                               step.last.log_weights + parent * layout.block.lanes, top,
                               block.rows.other_spare);
    }
    kernels::finish_exponentials(layout.extent.count, top, block.rows.other_spare);
  }

  void mix_backward(const Step& step, Of mixture, const double* by_total) const {
    const Block& block = step.block;
    const Layout& layout = block.layout;
    const Rows& rows = block.rows;
    const auto add_sums = [&](const double* row, double* by_lane) {
      const ByLane sums = kernels::lane_sums(layout.extent, row);
      for (std::size_t lane = 0; lane < layout.block.lanes; ++lane) by_lane[lane] += sums[lane];
    };
    for (std::size_t parent = 0; parent < layout.block.particles; ++parent) {
      const std::size_t at = parent * layout.block.lanes;
      const placer_call call = component(step, mixture, parent);
      kernels::share_adjoint(layout.extent, rows.spare, step.last.log_weights + at,
                             total(step, mixture), by_total);
      if (mixture == Of::model) add_sums(rows.spare, rows.by_last_log_weights + at);
      if (!guided_) continue;

      block.fill(step[by_parent_], layout.dimension, block.whole(), 0);
      placer_adjoint adjoint = mixture == Of::model ? block.model_adjoint(block.whole())
                                                    : block.proposal_adjoint(block.whole());
      adjoint.log_density = rows.spare;
      adjoint.previous = step[by_parent_];
      adjoint.state = rows.by_positions;
      density(step, mixture).backward(call, adjoint);
      for (std::size_t k = 0; k < layout.dimension; ++k) {
        add_sums(step[by_parent_] + k * layout.block.stride,
                 rows.by_last_positions + k * layout.block.stride + at);
      }
    }
  }

  bool guided_;
  Scratch<> ratio_, by_ratio_, by_score_;
  Scratch<> parent_, by_parent_;    // one old particle, in every place of a cloud
  Kept<> numerator_, denominator_;  // their logarithms
};

std::vector<const Operation*> check_marginal(const Filter::Engine& engine) {
  constexpr std::string_view way_out = "filter.method = \"standard\"";
  if (!engine.model.transition_density) {
    throw InputError(
        fmt::format("the marginal filter needs the density of the transition, and {} has "
                    "none (is it a simulator, or is its noise singular?); use {}",
                    engine.model_part.title(), way_out));
  }
  if (engine.guided && !engine.proposal_density) {
    throw InputError(
        fmt::format("the marginal filter needs the density of {}, which has none; use {}",
                    engine.proposal_part.title(), way_out));
  }
  if (!engine.resampler_part.has(PLACER_ANCESTORS | PLACER_UNBIASED | PLACER_EQUAL_WEIGHTS)) {
    throw InputError(fmt::format(
        "the marginal filter needs ancestors drawn in proportion to their weights, which {} does "
        "not give; choose an unbiased resampler that copies particles with equal weights, or {}",
        engine.resampler_part.title(), way_out));
  }
  if (!engine.guided) return {};
  return {&engine.proposal_density};
}

void add_marginal_stages(Layout& layout) {
  add_selection(layout);
  const Scratch<> ratio = add_move(layout);
  layout.add(std::make_unique<MixtureRatio>(layout, ratio));
  add_weighing(layout, ratio);
}

}  // namespace

extern const Method marginal_method{.name = "marginal",
                                    .check = check_marginal,
                                    .add_stages = add_marginal_stages,
                                    .differentiates_selection = true};

}  // namespace placer::host
