// An optimizer moves `update.point` to lower the loss:
//
//   void step(Update& update) const;
//
// All that it remembers goes in `update.state`, whose length it sets in `configure`.
#pragma once

#include <placer/abi/optimizer.h>

#include <placer/core/plugin.hpp>
#include <placer/math.hpp>

namespace placer {

// One step of training. The point is a vector of all learned numbers, free of their ranges.
class Update {
 public:
  // The SDK makes one for each step.
  Update(const placer_step_call& call, size_t state_size)
      : iteration(call.iteration),
        rate_scale(call.rate_scale),
        loss(call.loss),
        gradient(call.gradient, call.count),
        point(call.point, call.count),
        state(call.state, state_size),
        call_(call) {}

  const size_t iteration;             // steps taken before this one
  const double rate_scale;            // the schedule's factor on the learning rate
  const double loss;                  // at `point`, as it was before the step
  const Span<const double> gradient;  // of the loss, at the same point
  const Span<double> point;           // what the optimizer moves
  const Span<double> state;  // its memory, which the host saves; zeros before the first step

  // The loss, which may be infinite, and its gradient at another point, on the same random numbers.
  double evaluate(Span<const double> other, Span<double> other_gradient) const {
    detail::same_size(point.size(), detail::same_size(other.size(), other_gradient.size()));
    double other_loss = 0;
    const placer_status status =
        call_.evaluate(&call_, other.data(), &other_loss, other_gradient.data());
    if (status != PLACER_OK) throw detail::HostStatus{status};
    return other_loss;
  }

 private:
  const placer_step_call& call_;
};

namespace detail {
struct OptimizerBinding;
}

// The base of every optimizer.
class Optimizer : public Plugin {
 public:
  using Binding = detail::OptimizerBinding;

  // The length of `Update::state`. Set it in `configure`.
  size_t state_size = 0;

 private:
  friend struct detail::OptimizerBinding;
  placer_optimizer operations_{};
};

namespace detail {

struct OptimizerBinding {
  static constexpr std::uint32_t kind = PLACER_OPTIMIZER;

  template <class P>
  static void bind(P& plugin, const placer_setup& /*setup*/) {
    Optimizer& optimizer = plugin;
    optimizer.operations_ = {
        sizeof(placer_optimizer), optimizer.state_size,
        [](const placer_instance* self, const placer_step_call* call, placer_error* error) {
          return guarded(error, [&] {
            Update update(*call, plugin_of<Optimizer>(self).state_size);
            plugin_of<P>(self).step(update);
          });
        }};
    Access::offer(optimizer, PLACER_OPTIMIZER_ID, &optimizer.operations_);
  }
};

}  // namespace detail
}  // namespace placer
