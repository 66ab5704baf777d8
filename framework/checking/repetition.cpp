#include "framework/checking/repetition.hpp"

namespace placer::host::checking {

void repeat_resampling(ResamplerCall& call, std::size_t replicates, Generator& generator,
                       const std::function<void(std::size_t lane)>& record) {
  call.set_inputs_everywhere(call.inputs());
  call.backward_follows = false;
  const std::uint64_t seed = generator.seed();
  for (std::size_t done = 0; done < replicates; done += call.example().lanes) {
    call.reseed(seed + done);
    call.forward();
    for (std::size_t lane = 0; lane < call.example().lanes; ++lane) record(lane);
  }
}

void sample_resampling(const Subject& subject, const Example& cloud, std::size_t replicates,
                       Generator& generator,
                       const std::function<void(const ResamplerCall&, std::size_t lane)>& record) {
  const bool deterministic = (subject.first_instance().traits() & PLACER_DETERMINISTIC) != 0;
  ResamplerCall call(subject, cloud.in_lane(0, deterministic ? 1 : 8));
  repeat_resampling(call, deterministic ? 1 : replicates, generator,
                    [&](std::size_t lane) { record(call, lane); });
}

std::vector<CloudMoments> resampled_moments(const Subject& subject, const Example& cloud,
                                            std::size_t replicates, Generator& generator) {
  std::vector<CloudMoments> moments;
  sample_resampling(
      subject, cloud, replicates, generator, [&](const ResamplerCall& call, std::size_t lane) {
        moments.push_back(weighted_moments(call.new_positions(lane), call.new_log_weights(lane)));
      });
  return moments;
}

CloudMoments weighted_moments(View positions, View log_weights) {
  Numbers weights;
  normalise(log_weights, weights);
  return {positions, weights};
}

CloudMoments weighted_moments(const Example& cloud) {
  return weighted_moments(cloud.fields[0].values, cloud.fields[1].values);
}

}  // namespace placer::host::checking
