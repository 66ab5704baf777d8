#include "framework/checking/watched_resampler.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string_view>

#include "framework/checking/failure.hpp"
#include "framework/common/isolation.hpp"

namespace placer::host::checking {
namespace {

WatchedResampler& watcher_of(const placer_instance* self) {
  return *static_cast<WatchedResampler*>(self->data);
}

Numbers row_in_lane(const double* cloud, const placer_block& block, std::size_t row,
                    std::size_t lane) {
  Numbers entries(block.particles);
  for (std::size_t i = 0; i < entries.size(); ++i)
    entries[i] = cloud[row * block.stride + i * block.lanes + lane];
  return entries;
}

double evenness_of(View weights) { return 1 / (weights.size() * dot(weights, weights)); }

}  // namespace

WatchedResampler::WatchedResampler(const Instance& resampler)
    : resampler_(resampler),
      table_(resampler.table<placer_resampler>(PLACER_RESAMPLER_ID)),
      instance_{.size = sizeof(placer_instance),
                .data = this,
                .traits = resampler.traits(),
                .parameter_count = resampler.abi()->parameter_count,
                .parameters = resampler.abi()->parameters,
                .find = find} {
  effects_.coordinates.resize(resampler.dimensions().state);
}

const void* WatchedResampler::find(const placer_instance* /*self*/, const char* id) {
  static constexpr placer_resampler table{sizeof(placer_resampler), workspace_size, forward};
  return std::string_view(id) == PLACER_RESAMPLER_ID ? &table : nullptr;
}

std::size_t WatchedResampler::workspace_size(const placer_instance* self,
                                             const placer_block* block) {
  const WatchedResampler& watcher = watcher_of(self);
  note_activity("in workspace_size");
  return watcher.table_->workspace_size(watcher.resampler_.abi(), block);
}

placer_status WatchedResampler::forward(const placer_instance* self,
                                        const placer_resample_call* call, placer_error* error) {
  WatchedResampler& watcher = watcher_of(self);
  note_activity("in forward, called by a filter");
  const placer_status status = watcher.table_->forward(watcher.resampler_.abi(), call, error);
  note_activity("after forward returned to a filter");
  try {
    for (std::size_t lane = 0; lane < call->block.lanes && status == PLACER_OK; ++lane) {
      if ((call->active >> lane & 1U) != 0) watcher.record(*call, lane);
    }
  } catch (const Failure& failure) {
    std::snprintf(error->message, sizeof error->message, "%s", failure.what());
    return PLACER_FAILED;
  }
  return status;
}

void WatchedResampler::record(const placer_resample_call& call, std::size_t lane) {
  const placer_block& block = call.block;
  const Numbers equal(block.particles, 1.0 / block.particles);
  const Numbers old_weights = row_in_lane(call.weights, block, 0, lane);
  Numbers new_weights = equal;
  double log_total = 0;
  if (!(instance_.traits & PLACER_EQUAL_WEIGHTS))
    log_total = normalise(row_in_lane(call.new_log_weights, block, 0, lane), new_weights);
  if (!std::isfinite(log_total)) fail("new_log_weights holds NaN or +infinity, or only -infinity");
  const double total = instance_.traits & PLACER_SELF_NORMALISED ? 1 : std::exp(log_total);
  effects_.total_weight.add(total);
  effects_.old_evenness.add(evenness_of(old_weights));
  effects_.new_evenness.add(evenness_of(new_weights));

  for (std::size_t k = 0; k < call.dimension; ++k) {
    const Numbers x = row_in_lane(call.positions, block, k, lane),
                  y = row_in_lane(call.new_positions, block, k, lane);
    if (!std::ranges::all_of(y, [](double position) { return std::isfinite(position); }))
      fail("new_positions holds NaN or infinity");
    const CloudMoments unweighted(x, equal), before(x, old_weights), after(y, new_weights);
    const double unit = unweighted.deviation(0);
    const double pull = (before.mean[0] - unweighted.mean[0]) / unit;
    const double offset = (after.mean[0] - before.mean[0]) / unit;
    const double old_variance = before.covariance[0] / (unit * unit),
                 new_variance = after.covariance[0] / (unit * unit);
    ResamplingEffects::Coordinate& effect = effects_.coordinates[k];
    effect.error.add(total * offset);
    effect.squared_error.add(offset * offset);
    effect.pull.add(pull * pull);
    effect.excess_pull.add(total * offset * pull);
    effect.unweighted_pull.add((dot(y, equal) - unweighted.mean[0]) / unit * pull);
    effect.variance.add(old_variance);
    effect.variance_change.add(new_variance - old_variance);
    effect.second_moment_change.add(total * (new_variance + offset * offset) - old_variance);
  }
}

}  // namespace placer::host::checking
