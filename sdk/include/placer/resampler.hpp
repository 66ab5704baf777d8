// A resampler has one of four forms, from the simplest to the most tuned.
//
// 1. It picks ancestors. The copies have equal weights, and the gradient follows the positions.
//
//      Indices draw(const Vector<double>& weights, Random& random) const;
//
// 2. Any forward mathematics, generic in the number type. The SDK runs it with double, and again
//    with Var for the gradient.
//
//      template <class T> Resampled<T> resample(const Cloud<T>& cloud, Random& random) const;
//
// 3. A hand-written adjoint, for one cloud. `saved` holds saved_size(particles) numbers between the
//    passes; `by_cloud` starts at zero, and Parameter::adjoints() has one lane.
//
//      size_t saved_size(size_t particles) const;
//      Resampled<double> forward(const Cloud<double>&, Random&, Span<double> saved) const;
//      void backward(const Cloud<double>&, Random&, Span<const double> saved,
//                    const Resampled<double>& by_result, Cloud<double>& by_cloud) const;
//
// 4. Kernels on the ABI's blocks of filters.
//
//      size_t workspace_size(const placer_block& block) const;
//      void forward(const placer_resample_call& call) const;
//      void backward(const placer_resample_call& call, const placer_resample_adjoint&) const;
//
// Write form 1 or 2 first; plugins/resamplers/systematic.cpp and malik_pitt.cpp are examples. Forms
// 3 and 4 can then be added in a file of their own, as placer/tuned.hpp describes.
//
// One that allocates more than a few clouds says so with `size_t scratch_size(size_t particles)`,
// in bytes, so that a run too large for the machine is refused.
#pragma once

#include <placer/core/ancestor_draw.hpp>
#include <placer/core/plugin.hpp>
#include <placer/detail/clouds.hpp>
#include <placer/math.hpp>

namespace placer {

namespace detail {
struct ResamplerBinding;
}

// The base of every resampler.
class Resampler : public Plugin {
 public:
  using Binding = detail::ResamplerBinding;

  size_t dimension = 0;  // of the state; ready in `configure`

 protected:
  // Declares a setting with which the user chooses how ancestors are drawn, for a resampler that
  // wraps a draw: AncestorDraw ancestors_of = ancestor_draw(); Around a draw that lacks
  // trait::unbiased the wrapper loses that trait too.
  AncestorDraw ancestor_draw(const char* name = "draw");

 private:
  friend struct detail::ResamplerBinding;
  std::vector<AncestorDraw> draws_;
  placer_resampler operations_{};
};

namespace detail {

template <class P>
concept DrawsAncestors = requires(const P& plugin, const Vector<double>& weights, Random& random) {
  plugin.draw(weights, random);
};
template <class P>
concept WorksOnBlocks =
    requires(const P& plugin, const placer_resample_call& call) { plugin.forward(call); };
template <class P>
concept HasOwnAdjoint = requires(const P& plugin) { plugin.saved_size(size_t{1}); };
template <class P>
concept StatesScratch = requires(const P& plugin) { plugin.scratch_size(size_t{1}); };

struct ResamplerBinding {
  static constexpr std::uint32_t kind = PLACER_RESAMPLER;

  template <class P>
  static size_t saved_stride(const P& plugin, size_t particles) {
    return (plugin.saved_size(particles) + PLACER_PADDING - 1) / PLACER_PADDING * PLACER_PADDING;
  }

  template <class P>
  static Span<double> saved(const P& plugin, const placer_resample_call& call, size_t lane) {
    const size_t particles = call.block.particles;
    return {static_cast<double*>(call.workspace) + lane * saved_stride(plugin, particles),
            plugin.saved_size(particles)};
  }

  template <class P>
  static void forward(const P& plugin, const placer_resample_call& call) {
    const ParameterScope scope(call.parameters);
    if constexpr (WorksOnBlocks<P>) {
      plugin.forward(call);
    } else {
      write_equal_weights(call);
      for_each_active_lane(call, [&](const Lane& lane, [[maybe_unused]] size_t index) {
        Random random = lane.random();
        if constexpr (DrawsAncestors<P>) {
          lane.write_ancestors(plugin.draw(lane.read(call.weights, 1), random));
        } else if constexpr (HasOwnAdjoint<P>) {
          lane.write(plugin.forward(lane.cloud(), random, saved(plugin, call, index)),
                     plugin.traits);
        } else {
          lane.write(plugin.resample(lane.cloud(), random), plugin.traits);
        }
      });
      if constexpr (DrawsAncestors<P>) copy_ancestors(call, call.ancestors);
    }
  }

  template <class P>
  static void backward_lane(const P& plugin, const placer_resample_call& call,
                            const placer_resample_adjoint& adjoint, const Lane& lane,
                            size_t index) {
    Random random = lane.random();
    const size_t parameter_size = Access::parameter_size(plugin);
    if constexpr (HasOwnAdjoint<P>) {
      Vector<double> by_parameters(adjoint.parameters != nullptr ? parameter_size : 0);
      const ParameterScope scope(call.parameters, by_parameters.data());
      Cloud<double> by_cloud = lane.zero_adjoints();
      plugin.backward(lane.cloud(), random, saved(plugin, call, index),
                      lane.output_adjoints(adjoint), by_cloud);
      lane.add_adjoints(by_cloud, adjoint);
      for (size_t p = 0; p < by_parameters.size(); ++p) {
        adjoint.parameters[p * call.block.lanes + index] += by_parameters[p];
      }
    } else {
      Tape tape;
      const Vector<Var> parameters = tape.inputs({call.parameters, parameter_size});
      const ParameterScope scope(call.parameters, nullptr, 1, parameters.data());
      const Cloud<Var> cloud = lane.cloud(tape);
      lane.pull_back(tape, cloud, parameters, plugin.resample(cloud, random), adjoint);
    }
  }

  template <class P>
  static void backward(const P& plugin, const placer_resample_call& call,
                       const placer_resample_adjoint& adjoint) {
    if constexpr (WorksOnBlocks<P>) {
      const ParameterScope scope(call.parameters, adjoint.parameters, call.block.lanes);
      plugin.backward(call, adjoint);
    } else if constexpr (DrawsAncestors<P>) {
      add_to_ancestors(call, call.ancestors, call.dimension, adjoint.new_positions,
                       adjoint.positions);
    } else {
      for_each_active_lane(call, [&](const Lane& lane, size_t index) {
        backward_lane(plugin, call, adjoint, lane, index);
      });
    }
  }

  template <class P>
  static size_t workspace_size([[maybe_unused]] const placer_instance* self,
                               [[maybe_unused]] const placer_block* block) {
    if constexpr (requires(const P& plugin) { plugin.workspace_size(*block); }) {
      return plugin_of<P>(self).workspace_size(*block);
    } else if constexpr (HasOwnAdjoint<P>) {
      return block->lanes * saved_stride(plugin_of<P>(self), block->particles) * sizeof(double);
    } else {
      return 0;
    }
  }

  template <class P>
  static size_t scratch_size(const placer_instance* self, const placer_block* block) {
    size_t bytes = 0;
    if constexpr (StatesScratch<P>) bytes = plugin_of<P>(self).scratch_size(block->particles);
    for (const AncestorDraw& draw : plugin_of<Resampler>(self).draws_) {
      bytes += draw.scratch_size(*block);
    }
    return bytes;
  }

  static void attach(Resampler& resampler, const placer_setup& setup) {
    resampler.dimension = setup.dimensions.state;
  }

  template <class P>
  static void bind(P& plugin, const placer_setup& /*setup*/) {
    static_assert(!DrawsAncestors<P> || (P::about.traits & trait::ancestors) != 0,
                  "a resampler with `draw` declares trait::ancestors");
    Resampler& resampler = plugin;
    placer_resampler& table = resampler.operations_;
    table = {
        sizeof(placer_resampler), workspace_size<P>,
        [](const placer_instance* self, const placer_resample_call* call, placer_error* error) {
          return guarded(error, [&] { forward(plugin_of<P>(self), *call); });
        }};
    if constexpr (P::about.gradient != Gradient::none) {
      table.backward = [](const placer_instance* self, const placer_resample_call* call,
                          const placer_resample_adjoint* adjoint, placer_error* error) {
        return guarded(error, [&] { backward(plugin_of<P>(self), *call, *adjoint); });
      };
    }
    if (StatesScratch<P> || !resampler.draws_.empty()) table.scratch_size = scratch_size<P>;
    for (const AncestorDraw& draw : resampler.draws_) {
      if (!draw.unbiased()) resampler.traits &= ~trait::unbiased;
    }
    Access::offer(resampler, PLACER_RESAMPLER_ID, &table);
  }
};

}  // namespace detail
}  // namespace placer
