// Runs an author's function of Real as an operation of the ABI, forwards or backwards.
#pragma once

#include <placer/abi/operation.h>

#include <placer/core/plugin.hpp>
#include <placer/core/step.hpp>
#include <placer/distributions/independent.hpp>
#include <placer/kernels/operations.hpp>

namespace placer::detail {

// How many rows each cloud of an operation has.
struct Signature {
  size_t previous = 0;
  size_t state = 0;
  size_t noise = 0;
  size_t values = 0;
  bool log_density = false;
};

struct Clouds {
  Step step;
  State previous;  // empty at step 0
  State state;
  State noise;
  bool wants_density = false;
  State values;
  Real log_density;
};

using Body = void (*)(const placer_instance* instance, Clouds& clouds);

void evaluate(const placer_instance* instance, Body body, const Signature& signature,
              const placer_dimensions& dimensions, const placer_call& call,
              const placer_adjoint* adjoint);

// Each binding has, for each of its tags, `signature(plugin, tag)` and `run(plugin, tag, clouds)`.
template <class P, class Tag>
placer_operation make_operation() {
  using Binding = typename P::Binding;
  static constexpr auto generated = [](const placer_instance* self, const placer_call& call,
                                       const placer_adjoint* adjoint) {
    const P& plugin = plugin_of<P>(self);
    const Body body = [](const placer_instance* instance, Clouds& clouds) {
      Binding::run(plugin_of<P>(instance), Tag(), clouds);
    };
    evaluate(self, body, Binding::signature(plugin, Tag()), plugin.dimensions, call, adjoint);
  };
  placer_operation operation{};
  operation.forward = [](const placer_instance* self, const placer_call* given,
                         placer_error* error) {
    return guarded(error, [&] {
      const placer_call call = whole(given);
      const ParameterScope scope(call.parameters);
      if constexpr (requires(const P& plugin) { plugin.forward(Tag(), call); }) {
        if (plugin_of<P>(self).forward(Tag(), call)) return;
      }
      generated(self, call, nullptr);
    });
  };
  if (P::about.gradient == Gradient::none) return operation;
  operation.backward = [](const placer_instance* self, const placer_call* given,
                          const placer_adjoint* given_adjoint, placer_error* error) {
    return guarded(error, [&] {
      const placer_call call = whole(given);
      const placer_adjoint adjoint = whole(given_adjoint);
      const ParameterScope scope(call.parameters, adjoint.parameters, call.block.lanes);
      if constexpr (requires(const P& plugin) { plugin.backward(Tag(), call, adjoint); }) {
        if (plugin_of<P>(self).backward(Tag(), call, adjoint)) return;
      }
      generated(self, call, &adjoint);
    });
  };
  return operation;
}

template <class D>
using VectorForm = decltype(as_vector_distribution(std::declval<D>()));

template <class D>
concept HasDensity = requires(const VectorForm<D>& d, const State& x) { d.log_density(x); };
template <class D>
concept HasMean = requires(const VectorForm<D>& d) { d.mean(); };
template <class D>
concept HasFactor = requires(const VectorForm<D>& d) { d.factor(); };

}  // namespace placer::detail
