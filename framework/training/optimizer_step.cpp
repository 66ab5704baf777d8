#include "framework/training/optimizer_step.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/loading/guarded_call.hpp"

namespace placer::host {
namespace {

struct LineSearchHost {
  const LossFunction& loss_at;
  std::exception_ptr failure;  // may not pass through the plugin
};

placer_status evaluate_for_plugin(const placer_step_call* call, const double* point, double* loss,
                                  double* gradient) noexcept {
  auto& host = *static_cast<LineSearchHost*>(call->host);
  try {
    const Loss result = host.loss_at({point, call->count});
    *loss = result.value;
    if (gradient != nullptr) std::ranges::copy(result.gradient, gradient);
    return PLACER_OK;
  } catch (...) {
    host.failure = std::current_exception();
    return PLACER_FAILED;
  }
}

}  // namespace

std::size_t optimizer_state_size(const Instance& optimizer) {
  return optimizer.table<placer_optimizer>(PLACER_OPTIMIZER_ID)->state_count;
}

void optimizer_step(const Instance& optimizer, const Loss& loss, double rate_scale,
                    const LossFunction& loss_at, TrainingCheckpoint& state) {
  LineSearchHost host{loss_at};
  const placer_step_call call{.size = sizeof call,
                              .count = state.point.size(),
                              .iteration = state.iterations,
                              .rate_scale = rate_scale,
                              .loss = loss.value,
                              .gradient = loss.gradient.data(),
                              .point = state.point.data(),
                              .state = state.optimizer_state.data(),
                              .evaluate = evaluate_for_plugin,
                              .host = &host};
  const auto* table = optimizer.table<placer_optimizer>(PLACER_OPTIMIZER_ID);
  const CallOutcome outcome =
      guarded_call([&](placer_error* error) { return table->step(optimizer.abi(), &call, error); });
  if (host.failure) std::rethrow_exception(host.failure);
  if (outcome.status != PLACER_OK) {
    throw RunError(fmt::format("{} failed in step: {}", optimizer.plugin().description().title(),
                               outcome.message));
  }
  ++state.iterations;
}

void clip_norm(std::span<double> gradient, double limit) {
  if (limit == 0) return;
  double norm = 0;
  for (const double component : gradient) norm = std::hypot(norm, component);
  if (norm <= limit) return;
  for (double& component : gradient) component *= limit / norm;
}

}  // namespace placer::host
