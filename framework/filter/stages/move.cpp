#include <algorithm>
#include <cmath>

#include "framework/filter/stages/stages.hpp"

namespace placer::host {
namespace {

// Draws from the proposal. Alone, it serves one that is the model's transition.
class Move : public ChunkStage {
 public:
  explicit Move(Layout& layout)
      : noise_(layout.keep(layout.engine.proposal.noise * layout.block.stride)) {}

  void forward(const Step& step, const Chunk& chunk) const override { draw(step, chunk, nullptr); }

  void backward(const Step& step, const Chunk& chunk) const override {
    draw_backward(step, chunk, cleared_by_previous(step, chunk), nullptr);
  }

 protected:
  void draw(const Step& step, const Chunk& chunk, double* log_density) const {
    const Layout& layout = step.block.layout;
    const Filter::Engine& engine = layout.engine;
    placer_call call = call_on(step, chunk);
    const RandomSource random = step.random(Purpose::transition);
    const std::size_t padding = -chunk.extent.count % PLACER_PADDING;
    const std::size_t share =
        step.upcoming.size() / std::max<std::size_t>(engine.proposal.noise, 1);
    for (std::uint32_t k = 0; k < engine.proposal.noise; ++k) {
      double* const row = step[noise_] + k * layout.block.stride + chunk.first;
      random.draw_noise(k, chunk.first == 0 ? 0 : chunk.first / layout.block.lanes,
                        call.block.particles, row, step.upcoming.subspan(k * share, share));
      if (padding != 0) std::fill_n(row + chunk.extent.count, padding, 0.0);
    }
    call.values = step.now.positions + chunk.first;
    call.log_density = log_density;
    engine.propose.forward(call);
    engine.propose.require_finite(call, layout.dimension);
    for (std::size_t k = 0; padding != 0 && k < layout.dimension; ++k) {
      double* const row = call.values + k * layout.block.stride;
      std::fill_n(row + chunk.extent.count, padding, row[0]);
    }
  }

  void draw_backward(const Step& step, const Chunk& chunk, double* by_previous,
                     const double* by_log_density) const {
    placer_adjoint adjoint = step.block.proposal_adjoint(chunk);
    adjoint.values = step.block.rows.by_positions + chunk.first;
    adjoint.log_density = by_log_density;
    adjoint.previous = by_previous;
    // A discrete draw puts log p - sg(log p) into its particle's log-weight.
    adjoint.score =
        (step.by_score != nullptr ? step.by_score : step.block.rows.by_log_weights) + chunk.first;
    step.block.engine.propose.backward(call_on(step, chunk), adjoint);
  }

  static double* cleared_by_previous(const Step& step, const Chunk& chunk) {
    if (step.index == 0) return nullptr;
    step.block.fill(step.block.rows.by_previous, step.block.layout.dimension, chunk, 0);
    return step.block.rows.by_previous + chunk.first;
  }

 private:
  placer_call call_on(const Step& step, const Chunk& chunk) const {
    placer_call call = step.block.proposal_call(step.index, chunk);
    call.previous = offset(step.previous(), chunk.first);
    call.noise = offset(step[noise_], chunk.first);
    return call;
  }

  Kept<> noise_;
};

// Also takes the ratio of the transition's density to the proposal's.
class GuidedMove : public Move {
 public:
  GuidedMove(Layout& layout, Scratch<> ratio) : Move(layout), ratio_(ratio) {}

  void forward(const Step& step, const Chunk& chunk) const override {
    double* const proposed = step.block.rows.spare + chunk.first;
    draw(step, chunk, proposed);
    placer_call density = transition_call(step, chunk);
    density.log_density = step[ratio_] + chunk.first;
    step.block.engine.model.transition_density.forward(density);
    kernels::add_scaled(chunk.extent, density.log_density, proposed, in_every_lane(-1));
  }

  void backward(const Step& step, const Chunk& chunk) const override {
    const Rows& rows = step.block.rows;
    placer_adjoint adjoint = step.block.model_adjoint(chunk);
    adjoint.log_density = rows.by_log_weights + chunk.first;
    adjoint.previous = cleared_by_previous(step, chunk);
    adjoint.state = rows.by_positions + chunk.first;
    step.block.engine.model.transition_density.backward(transition_call(step, chunk), adjoint);
    double* const by_proposed = rows.spare + chunk.first;
    kernels::product(chunk.extent.count, -1, adjoint.log_density, nullptr, by_proposed);
    draw_backward(step, chunk, adjoint.previous, by_proposed);
  }

  void explain_nan(const Step& step) const override {
    const Block& block = step.block;
    placer_call call = transition_call(step, block.whole());
    call.log_density = block.rows.spare;
    block.engine.model.transition_density.forward(call);
    block.engine.model.transition_density.require_density(call);
    const auto usable = [](double log_weight) { return log_weight < HUGE_VAL; };
    if (step.prior == nullptr ||
        std::all_of(step.prior, step.prior + block.layout.extent.count, usable)) {
      block.engine.proposal_part.blame("sample", step.index, "a log-density that is not finite");
    }
  }

 private:
  static placer_call transition_call(const Step& step, const Chunk& chunk) {
    placer_call call = step.block.model_call(step.index, chunk);
    call.previous = offset(step.previous(), chunk.first);
    call.state = step.now.positions + chunk.first;
    return call;
  }

  Scratch<> ratio_;
};

}  // namespace

Scratch<> add_move(Layout& layout) {
  const Scratch<> ratio = layout.lend(layout.engine.guided ? layout.padded : 0);
  layout.add(layout.engine.guided ? std::make_unique<GuidedMove>(layout, ratio)
                                  : std::make_unique<Move>(layout));
  return ratio;
}

}  // namespace placer::host
