#include <placer/optimizer.hpp>

using namespace placer;

struct HeavyBall : Optimizer {
  static constexpr About about{.name = "heavy_ball", .summary = "Gradient steps with momentum"};

  double learning_rate = number_option("learning_rate", 0.01, "The size of a step", positive);
  double momentum = number_option("momentum", 0.9, "The share of the velocity that lasts", {0, 1});

  void configure(const Setup& setup) { state_size = setup.learned_count; }

  void step(Update& update) const {
    for (size_t i = 0; i < update.point.size(); ++i) {
      double& velocity = update.state[i];
      velocity = momentum * velocity - update.gradient[i];
      update.point[i] += learning_rate * update.rate_scale * velocity;
    }
  }
};

PLACER_EXPORT(HeavyBall)
