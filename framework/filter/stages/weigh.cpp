#include <cmath>

#include "framework/filter/stages/stages.hpp"

namespace placer::host {
namespace {

placer_call observation_call(const Step& step, const Chunk& chunk, double* log_density) {
  placer_call call = step.block.model_call(step.index, chunk);
  call.state = step.now.positions + chunk.first;
  call.log_density = offset(log_density, chunk.first);
  return call;
}

// The weights, as far as one chunk can tell them.
class Weighing : public ChunkStage {
 public:
  explicit Weighing(Scratch<> ratio) : ratio_(ratio) {}

  void forward(const Step& step, const Chunk& chunk) const override {
    const Block& block = step.block;
    if (step.observed()) {
      block.engine.model.observation_density.forward(
          observation_call(step, chunk, step.now.log_weights));
    } else {
      block.fill(step.now.log_weights, 1, chunk, 0);
    }
    kernels::exponentiate(chunk.extent, step.now.log_weights + chunk.first,
                          offset(step.prior, chunk.first), block.equal_log_weight,
                          offset(step[ratio_], chunk.first), step.now.weights + chunk.first,
                          block.rows.sums[chunk.index]);
  }

  // Turns by_log_weights into the adjoint of the log-weights before they were normalised, which is
  // that of the prior and of the ratio too.
  void backward(const Step& step, const Chunk& chunk) const override {
    const Block& block = step.block;
    double* const by_log_weights = block.rows.by_log_weights + chunk.first;
    kernels::add_scaled(chunk.extent, by_log_weights, step.now.weights + chunk.first,
                        step.by_log_sum);
    if (!step.observed()) return;
    placer_adjoint adjoint = block.model_adjoint(chunk);
    adjoint.log_density = by_log_weights;
    adjoint.state = block.rows.by_positions + chunk.first;
    block.engine.model.observation_density.backward(observation_call(step, chunk, nullptr),
                                                    adjoint);
  }

  void explain_nan(const Step& step) const override {
    if (!step.observed()) return;
    const placer_call call = observation_call(step, step.block.whole(), step.block.rows.spare);
    step.block.engine.model.observation_density.forward(call);
    step.block.engine.model.observation_density.require_density(call);
  }

 private:
  Scratch<> ratio_;
};

class Normalising : public Stage {
 public:
  void forward(Step& step) const override {
    const Layout& layout = step.block.layout;
    const Normalised normalised =
        step.block.finish_normalising(step.now.log_weights, step.now.weights);
    *step.now.effective_sample_size = normalised.effective_sample_size;
    for (std::size_t lane = 0; lane < layout.block.lanes; ++lane) {
      const double log_sum = normalised.log_sum[lane];
      // The sum shows that there is a NaN. Only then is each term computed again and inspected.
      for (auto stage = layout.stages.rbegin();
           std::isnan(log_sum) && stage != layout.stages.rend(); ++stage) {
        (*stage)->explain_nan(step);
      }
      step.increment[lane] = std::isinf(log_sum) ? log_sum : log_sum - step.correction[lane];
    }
  }

  // The increment's own adjoint, less what normalising takes out.
  void backward(Step& step) const override {
    const Block& block = step.block;
    block.for_each_chunk([&](const Chunk& chunk) {
      block.rows.sums[chunk.index].sum =
          kernels::lane_sums(chunk.extent, block.rows.by_log_weights + chunk.first);
    });
    ByLane by_log_sum = in_every_lane(step.by_increment);
    for (const auto& part : std::span(block.rows.sums, block.layout.chunks)) {
      for (std::size_t lane = 0; lane < by_log_sum.size(); ++lane)
        by_log_sum[lane] -= part.sum[lane];
    }
    step.by_log_sum = by_log_sum;
    step.by_correction = -step.by_increment;
  }
};

}  // namespace

void add_weighing(Layout& layout, Scratch<> ratio) {
  layout.add(std::make_unique<Weighing>(ratio));
  layout.add(std::make_unique<Normalising>());
}

}  // namespace placer::host
