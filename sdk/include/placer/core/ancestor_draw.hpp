// The draw of ancestors that a user has chosen for a resampler that wraps one.
#pragma once

#include <placer/abi/resampler.h>

#include <placer/autodiff/tape.hpp>
#include <placer/core/cloud.hpp>
#include <placer/math/draws.hpp>
#include <placer/math/linear_algebra.hpp>

namespace placer {

// One of the classical draws, or any other resampler with trait::ancestors and
// trait::equal_weights. Only its ancestors are used, so no gradient passes through it.
// Resampler::ancestor_draw() declares the setting and returns this.
class AncestorDraw {
 public:
  // From a setting of the type PLACER_RESAMPLER_NAME. Refuses a resampler without the two traits.
  explicit AncestorDraw(const Value& setting);

  // Whether particle i gets N w_i copies on average.
  bool unbiased() const;

  // N ancestors, drawn by the cloud's weights. The draw takes the next numbers of `random`, so it
  // is independent of whatever the caller takes before and after.
  template <class T>
  Indices operator()(const Cloud<T>& cloud, Random& random) const {
    return (*this)(cloud, cloud.weights, random);
  }
  // The same by other weights, which need not be normalised.
  template <class T>
  Indices operator()(const Cloud<T>& cloud, const Vector<T>& weights, Random& random) const {
    if (resampler_ == nullptr) return draw_ancestors(classical_, values(weights), random);
    return call_on_cloud(values(cloud.positions), values(weights), cloud.step, random);
  }

  // For block kernels: draws for every active filter into call.ancestors. `weights` is one row of
  // the block, and need not be normalised. The draw may use any of the call's random numbers, so a
  // kernel that needs some of its own uses the operator above.
  void draw_block(const double* weights, const placer_resample_call& call) const;
  // A whole forward pass: draws by call.weights, copies the positions and equalises the weights.
  void resample_block(const placer_resample_call& call) const;

  // The bytes that one draw on this block allocates, beyond a few clouds.
  size_t scratch_size(const placer_block& block) const;

 private:
  Indices call_on_cloud(const Matrix<double>& positions, Span<const double> weights, size_t step,
                        Random& random) const;
  void call_resampler(placer_resample_call call) const;

  std::string name_;
  Draw classical_ = Draw::systematic;
  const placer_instance* resampler_;  // null for a classical draw
  const double* parameters_;
  const placer_resampler* table_ = nullptr;
};

}  // namespace placer
