#pragma once

#include <placer/detail/frame.hpp>
#include <placer/distributions/independent.hpp>

namespace placer {

namespace detail {
// Another standard normal number: a hash of this one, and so as good as independent of it.
Real second_noise(Real noise);
}  // namespace detail

// As many standard normal numbers as a draw turns out to need. First come those that the host gave,
// and then a stream that is seeded by them, so that the same seed still gives the same bits.
class Noise {
 public:
  // From the argument of a distribution's `sample`. Make one for each call, and no more.
  explicit Noise(State given);
  Noise(const Noise&) = delete;
  Noise& operator=(const Noise&) = delete;

  // The next standard normal number.
  Real normal();
  // A draw of a distribution of one number.
  template <ScalarDistribution D>
  Real draw(const D& distribution) {
    return distribution.sample(normal());
  }
  // A draw of a distribution of a vector, from `count` normal numbers.
  template <class D>
  State draw(const D& distribution, size_t count) {
    return distribution.sample(tabulate(count, [this](size_t /*k*/) { return normal(); }));
  }
  // The same for one that knows its `size()`, such as a `Multinomial`.
  template <class D>
    requires requires(const D& distribution) { distribution.size(); }
  State draw(const D& distribution) {
    return draw(distribution, distribution.size());
  }

 private:
  State given_;
  size_t taken_ = 0;
  double* seeds_;  // the bits of each particle's stream
  double* spare_;  // normal numbers come in pairs
};

// For a discrete distribution of your own: call it in `sample`, with the log-probability of the
// draw, and the filter's gradient then allows for that draw. It changes no value.
inline void add_score(Real log_probability) {
  detail::add_score([&] { return log_probability; });
}

}  // namespace placer
