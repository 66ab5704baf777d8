// A discrete draw leaves its gradient in the particle's log-weight, as the score term. It outlives
// a resampling only as far as the new cloud has a gradient by the old log-weights.
#include <algorithm>
#include <cmath>

#include "framework/checking/clouds.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/gradients.hpp"
#include "framework/checking/repetition.hpp"

namespace placer::host::checking {
namespace {

// Each old log-weight gains e s(x), where s is the centred first coordinate. If every copy inherits
// its ancestor's gain, sum_j v_j s(x_j) of the new cloud gains e sum_j v_j s(x_j)². This is the
// share of that which the resampler gives, through the new weights or through the new positions.
Average surviving_share(const Subject& subject, const Example& cloud, bool through_weights) {
  ResamplerCall call(subject, cloud.in_lane(0, 8));
  const std::size_t width = call.dimension(), count = cloud.particles;
  const double centre = weighted_moments(cloud).mean[0];
  const Numbers old = call.positions();
  call.set_inputs_everywhere(call.inputs());
  Average shares;
  for (std::size_t round = 0; round < (call.has(PLACER_DETERMINISTIC) ? 1 : 16); ++round) {
    call.reseed(cloud.seed + round);
    call.forward();
    double whole = 0, given = 0;
    for (std::size_t lane = 0; lane < 8; ++lane) {
      const Numbers positions = call.new_positions(lane), weights = call.new_weights(lane);
      Numbers adjoints(count * (width + 1));
      for (std::size_t j = 0; j < count; ++j) {
        const double s = positions[j * width] - centre;
        whole += weights[j] * s * s;
        if (through_weights) adjoints[count * width + j] = weights[j] * s;
        if (!through_weights) adjoints[j * width] = weights[j];
      }
      call.set_output_adjoints(adjoints, lane);
    }
    call.backward();
    for (std::size_t lane = 0; lane < 8; ++lane) {
      const Numbers adjoints = call.input_adjoints(lane);
      for (std::size_t i = 0; i < count; ++i)
        given += adjoints[count * width + i] * (old[i * width] - centre);
    }
    shares.add(given / whole);
  }
  return shares;
}

bool is_share(const Average& share, double value) {
  return std::abs(share.mean() - value) <= 0.005 + 5 * share.standard_error();
}

}  // namespace

std::string score_survival(const Subject& subject) {
  Generator generator = subject.generator("score");
  const Example cloud = random_cloud(generator, 32, subject.dimensions().front());
  const Average kept = surviving_share(subject, cloud, true);
  std::string text;
  if (is_share(kept, 1)) {
    text =
        "it keeps the score term of discrete draws: the gradient by the old log-weights reaches "
        "the new ones";
  } else if (!is_share(kept, 0)) {
    text = fmt::format(
        "it keeps the score term of discrete draws only in part: here {:.0f}% of it at each "
        "resampling, so the gradient by their parameters is biased",
        100 * kept.mean());
  } else if (!is_share(surviving_share(subject, cloud, false), 0)) {
    text =
        "the score term of discrete draws does not reach the new log-weights, but only the new "
        "positions";
  } else {
    text =
        "it drops the score term of discrete draws: the new log-weights have no gradient by the "
        "old ones. To learn the parameters of such draws, use one that keeps it, such as "
        "stop_gradient";
  }
  if ((subject.first_instance().traits() & PLACER_ANCESTORS) == 0)
    text += ". It names no ancestors, so it does not serve a state with a discrete coordinate";
  return text;
}

}  // namespace placer::host::checking
