#include <algorithm>
#include <utility>

#include "framework/filter/stages/stages.hpp"

namespace placer::host {
namespace {

std::size_t workspace_bytes(const Layout& layout) {
  const auto size = layout.engine.resampler.workspace_size;
  return size != nullptr ? size(layout.engine.resampler_part.component.instance, &layout.block) : 0;
}

std::uint32_t idle_lanes(const Step& step) {
  return ((1U << step.block.layout.block.lanes) - 1) & ~step.resampled();
}

// Completes the resampled positions with the idle filters' and the padding, and checks them.
void finish_positions(const Step& step, double* previous) {
  const Block& block = step.block;
  const Layout& layout = block.layout;
  block.for_lanes(idle_lanes(step), layout.dimension,
                  [&](std::size_t i) { previous[i] = step.last.positions[i]; });
  for (std::size_t k = 0; layout.extent.count != layout.padded && k < layout.dimension; ++k) {
    double* const row = previous + k * layout.block.stride;
    std::fill(row + layout.extent.count, row + layout.padded, row[0]);
  }
  block.for_each_chunk([&](const Chunk& chunk) {
    for (std::size_t k = 0; k < layout.dimension; ++k) {
      if (!kernels::all_finite(chunk.extent.count,
                               previous + k * layout.block.stride + chunk.first)) {
        block.engine.resampler_part.blame("forward", step.index,
                                          "a position that is NaN or infinite");
      }
    }
  });
}

void clear_padding(const Layout& layout, double* cloud, std::size_t rows) {
  for (std::size_t k = 0; layout.extent.count != layout.padded && k < rows; ++k) {
    double* const row = cloud + k * layout.block.stride;
    std::fill(row + layout.extent.count, row + layout.padded, 0.0);
  }
}

// Calls the resampler for the filters that are due, and lets the others pass unchanged.
class Selecting : public Stage {
 public:
  Selecting(Layout& layout, Kept<> result)
      : part_(layout.engine.resampler_part),
        result_(result),
        candidates_(layout.keep<Posterior>(1)),
        workspace_(layout.keep<char>(workspace_bytes(layout))),
        ancestors_(layout.keep<std::uint32_t>(part_.has(PLACER_ANCESTORS) ? layout.padded : 0)),
        normalised_(layout.keep(part_.has(PLACER_SELF_NORMALISED) ? layout.padded : 0)) {}

  void forward(Step& step) const override {
    const Block& block = step.block;
    step.prior = step.index == 0 ? nullptr : step.last.log_weights;
    *step.now.resampled = due_lanes(step);
    if (step.resampled() == 0) return;
    *step[candidates_] = step.candidates;
    const RandomSource random = step.random(Purpose::resampling);
    const placer_resample_call call = call_on(step, random);
    part_.attempt("forward", step.index, [&](placer_error* error) {
      return block.engine.resampler.forward(part_.component.instance, &call, error);
    });
    finish_positions(step, call.new_positions);

    const Rows& rows = block.rows;
    const bool equal = part_.has(PLACER_EQUAL_WEIGHTS);
    double* const normalised = step[normalised_];
    step.prior = equal && idle_lanes(step) == 0 && normalised == nullptr ? nullptr : rows.prior;
    if (step.prior == nullptr) return;
    if (equal) block.fill(rows.prior, 1, block.whole(), block.equal_log_weight);
    block.for_lanes(idle_lanes(step), 1,
                    [&](std::size_t i) { rows.prior[i] = call.log_weights[i]; });
    if (normalised == nullptr) return;
    std::copy_n(rows.prior, block.layout.padded, rows.spare);
    step.correction = block.normalise(rows.spare, nullptr, normalised).log_sum;
  }

  // From by_previous and by_log_weights, which is now the prior's adjoint, to the candidates'.
  void backward(Step& step) const override {
    if (step.resampled() == 0) return;
    const Block& block = step.block;
    const Layout& layout = block.layout;
    const Rows& rows = block.rows;
    if (step[normalised_] != nullptr && step.by_correction != 0) {
      kernels::add_scaled(layout.extent, rows.by_log_weights, step[normalised_],
                          in_every_lane(step.by_correction));
    }
    block.for_lanes(idle_lanes(step), layout.dimension, [&](std::size_t i) {
      rows.by_last_positions[i] += std::exchange(rows.by_previous[i], 0);
    });
    block.for_lanes(idle_lanes(step), 1, [&](std::size_t i) {
      rows.by_last_log_weights[i] += std::exchange(rows.by_log_weights[i], 0);
    });
    clear_padding(layout, rows.by_previous, layout.dimension);

    const RandomSource random = step.random(Purpose::resampling);
    const placer_resample_call call = call_on(step, random);
    double* const by_own =
        offset(rows.by_parameters, block.engine.resampler_offset * layout.block.lanes);
    const placer_resample_adjoint adjoint{.size = sizeof(placer_resample_adjoint),
                                          .new_positions = rows.by_previous,
                                          .new_log_weights = rows.by_log_weights,
                                          .positions = rows.by_last_positions,
                                          .log_weights = rows.by_last_log_weights,
                                          .parameters = part_.component.learned ? by_own : nullptr};
    part_.attempt("backward", step.index, [&](placer_error* error) {
      return block.engine.resampler.backward(part_.component.instance, &call, &adjoint, error);
    });
    clear_padding(layout, rows.by_last_positions, layout.dimension);
    clear_padding(layout, rows.by_last_log_weights, 1);
  }

  // It is asked last, so no other cause is left.
  void explain_nan(const Step& step) const override {
    part_.blame("forward", step.index, "a log-weight of NaN or +infinity");
  }

 private:
  placer_resample_call call_on(const Step& step, const RandomSource& random) const {
    const Block& block = step.block;
    const Posterior& candidates = *step[candidates_];
    return {.size = sizeof(placer_resample_call),
            .block = block.layout.block,
            .dimension = block.layout.dimension,
            .step = step.index,
            .active = step.resampled(),
            .backward_follows = block.task.gradient ? 1U : 0U,
            .parameters = block.task.parameters.data() + block.engine.resampler_offset,
            .positions = candidates.positions,
            .log_weights = candidates.log_weights,
            .weights = candidates.weights,
            .random = random.abi(),
            .parallel = block.task.use_threads ? parallel_service() : serial_service(),
            .workspace = step[workspace_],
            .new_positions = step[result_],
            .ancestors = step[ancestors_],
            .new_log_weights = block.rows.prior};
  }

  const Part& part_;
  Kept<> result_;
  Kept<Posterior> candidates_;  // pointers into the tape, whose records never move
  Kept<char> workspace_;
  Kept<std::uint32_t> ancestors_;
  Kept<> normalised_;  // a self-normalised resampler's new weights
};

}  // namespace

std::uint32_t due_lanes(const Step& step) {
  const double threshold = step.block.engine.settings.ess_threshold;
  if (step.index == 0 || threshold <= 0) return 0;
  const double limit = threshold * static_cast<double>(step.block.layout.block.particles);
  std::uint32_t due = 0;
  for (std::size_t lane = 0; lane < step.block.task.filters; ++lane) {
    // Round-off can put the size of an equally weighted cloud just above N.
    if (threshold >= 1 || (*step.candidates.effective_sample_size)[lane] <= limit)
      due |= 1U << lane;
  }
  return due;
}

void add_resampling(Layout& layout, Kept<> result) {
  layout.add(std::make_unique<Selecting>(layout, result));
}

}  // namespace placer::host
