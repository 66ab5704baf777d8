#pragma once

#include <placer/abi/base.h>

#include <array>
#include <placer/core/vector.hpp>

namespace placer {

namespace detail {
class LentRandom;
}

// The random numbers of one filter in one call. The same calls give the same numbers in the
// forward and the backward pass.
class Random {
 public:
  // The numbers of one lane of `source`, which must outlive this.
  explicit Random(const placer_random* source, size_t lane = 0) : source_(source), lane_(lane) {}

  double uniform() { return next(PLACER_UNIFORM); }  // uniform on [0, 1)
  double normal() { return next(PLACER_NORMAL); }    // standard normal
  // The next `count` `uniforms` or `normals` at once, which is faster.
  Vector<double> uniforms(size_t count) { return several(PLACER_UNIFORM, count); }
  Vector<double> normals(size_t count) { return several(PLACER_NORMAL, count); }

 private:
  friend class detail::LentRandom;

  struct Stream {
    size_t position = 0;  // of the next number
    size_t buffer_first = 0;
    size_t buffer_end = 0;
    std::array<double, 64> buffer;
  };

  double next(std::uint32_t distribution) {
    Stream& stream = streams_[distribution];
    if (stream.position >= stream.buffer_end) refill(distribution);
    return stream.buffer[stream.position++ - stream.buffer_first];
  }
  void refill(std::uint32_t distribution);
  Vector<double> several(std::uint32_t distribution, size_t count);

  const placer_random* source_;
  size_t lane_;
  std::array<Stream, 2> streams_;
};

}  // namespace placer
