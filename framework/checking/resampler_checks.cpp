// What a resampler promises of every single call.
#include <algorithm>
#include <cmath>

#include "framework/checking/checks.hpp"
#include "framework/checking/clouds.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/gradients.hpp"
#include "framework/checking/resampler_call.hpp"
#include "framework/checking/statistics.hpp"

namespace placer::host::checking {
namespace {

void require_copies(const ResamplerCall& call) {
  const std::size_t lane = call.example().lane, width = call.dimension();
  const Numbers before = call.positions(), after = call.new_positions(lane);
  for (std::size_t j = 0; j < call.example().particles; ++j) {
    const std::size_t ancestor = call.ancestor(lane, j);
    if (first_difference(View(before).subspan(ancestor * width, width),
                         View(after).subspan(j * width, width))) {
      fail(
          "it declares ancestors, but a new particle is no copy: ancestors[{}] is {}, and "
          "new_positions[{}] is {}",
          j, ancestor, j, list_text(View(after).subspan(j * width, width)));
    }
  }
}

// Without ancestors, a copy is known by its position, unless a living particle has it too.
bool descends_from_the_dead(const ResamplerCall& call, std::size_t particle, View before,
                            View after) {
  const Numbers& log_weights = call.example().fields[1].values;
  if (call.has(PLACER_ANCESTORS))
    return log_weights[call.ancestor(call.example().lane, particle)] == -infinity;
  const std::size_t width = call.dimension();
  bool dead = false;
  for (std::size_t i = 0; i < log_weights.size(); ++i) {
    if (first_difference(before.subspan(i * width, width), after.subspan(particle * width, width)))
      continue;
    if (log_weights[i] > -infinity) return false;
    dead = true;
  }
  return dead;
}

void require_no_resurrection(const ResamplerCall& call) {
  const Numbers& log_weights = call.example().fields[1].values;
  if (std::ranges::min(log_weights) > -infinity) return;
  const std::size_t lane = call.example().lane;
  const Numbers before = call.positions(), after = call.new_positions(lane),
                weights = call.new_weights(lane);
  for (std::size_t j = 0; j < weights.size(); ++j) {
    if (weights[j] > 0 && descends_from_the_dead(call, j, before, after)) {
      fail("a particle of weight zero survived: new particle {} is its copy, with weight {}", j,
           weights[j]);
    }
  }
}

void require_equal_weights(const ResamplerCall& call) {
  const Numbers log_weights = call.new_log_weights(call.example().lane);
  const double expected = -std::log(log_weights.size());
  for (std::size_t j = 0; j < log_weights.size(); ++j) {
    if (std::abs(log_weights[j] - expected) <= 1e-9) continue;
    fail("it declares equal weights, but new_log_weights[{}] is {}, and -log N is {}", j,
         log_weights[j], expected + 0.0);
  }
}

void require_kept_moments(const ResamplerCall& call) {
  constexpr double tolerance = 1e-6;
  const std::size_t lane = call.example().lane, width = call.dimension();
  const Numbers positions = call.positions();
  Numbers new_weights;
  normalise(call.new_log_weights(lane), new_weights);
  const CloudMoments before(positions, call.weights()),
      after(call.new_positions(lane), new_weights);
  // The spread is the yardstick, with a floor for clouds that have collapsed.
  const double largest = largest_magnitude(positions), floor = 1e-3 * (largest > 0 ? largest : 1);
  const auto scale = [&](std::size_t k) { return before.deviation(k) + floor; };
  for (std::size_t k = 0; k < width && call.has(PLACER_KEEPS_MEAN); ++k) {
    if (std::abs(after.mean[k] - before.mean[k]) <= tolerance * scale(k)) continue;
    fail("it declares that it keeps the mean, but mean[{}] went from {} to {}", k, before.mean[k],
         after.mean[k]);
  }
  for (std::size_t j = 0; j < width * width && call.has(PLACER_KEEPS_COVARIANCE); ++j) {
    if (std::abs(after.covariance[j] - before.covariance[j]) <=
        tolerance * scale(j / width) * scale(j % width))
      continue;
    fail("it declares that it keeps the covariance, but covariance[{}][{}] went from {} to {}",
         j / width, j % width, before.covariance[j], after.covariance[j]);
  }
}

// Runs the forward pass.
void require_promises(ResamplerCall& call) {
  call.forward();
  if (call.has(PLACER_DETERMINISTIC) && call.drew_random_numbers()) {
    fail("it declares that it is deterministic, but it drew random numbers");
  }
  if (call.has(PLACER_ANCESTORS)) require_copies(call);
  if (call.has(PLACER_ANCESTORS | PLACER_UNBIASED)) require_no_resurrection(call);
  if (call.has(PLACER_EQUAL_WEIGHTS)) require_equal_weights(call);
  if (call.has(PLACER_KEEPS_MEAN | PLACER_KEEPS_COVARIANCE)) require_kept_moments(call);
}

// Runs both passes.
void require_promises_and_gradient(const Subject& subject, ResamplerCall& call) {
  require_promises(call);
  if (subject.description().gradient == PLACER_GRADIENT_NONE) return;
  call.set_output_adjoints(call.random_adjoints(), call.example().lane);
  call.backward();
}

// Moves the weights along a line, and closes in on the place where the output changes fastest.
void require_continuity(const Subject& subject, const Example& cloud) {
  ResamplerCall call(subject, cloud);
  const Numbers start = call.inputs();
  const Numbers direction = Generator(cloud.seed, 7).normals(cloud.particles);
  const std::size_t first = cloud.fields[0].values.size();
  Numbers moved;
  const auto cloud_at = [&](double distance) {
    moved = start;
    for (std::size_t i = 0; i < direction.size(); ++i) moved[first + i] += distance * direction[i];
    call.set_inputs(moved, cloud.lane);
    call.forward();
    Numbers result = call.new_positions(cloud.lane);
    std::ranges::copy(call.new_weights(cloud.lane), std::back_inserter(result));
    return result;
  };
  double lower = 0, width = 1, jump = 0;
  for (std::size_t pieces = 24; width > 1e-10; pieces = 4) {
    width /= pieces;
    const double origin = lower;
    Numbers left = cloud_at(origin);
    jump = 0;
    for (std::size_t piece = 0; piece < pieces; ++piece) {
      const Numbers right = cloud_at(origin + (piece + 1) * width);
      for (std::size_t j = 0; j < left.size(); ++j) left[j] -= right[j];
      if (const double change = largest_magnitude(left); change > jump) {
        jump = change;
        lower = origin + piece * width;
      }
      left = right;
    }
    if (jump < 1e-4) return;
  }
  cloud_at(lower);
  fail(
      "it declares that it is continuous in the weights, but its output jumps: by {:.3g}, at the "
      "weights {}",
      jump, list_text(call.weights()));
}

void require_any_task_order(const Subject& subject, const Example& cloud) {
  ResamplerCall call(subject, cloud);
  require_promises_and_gradient(subject, call);
  if (!call.ran_tasks()) return;
  const Numbers adjoints = call.input_adjoints(0);
  call.forward();
  const Numbers outputs = call.outputs();
  for (const auto order :
       {ResamplerCall::TaskOrder::descending, ResamplerCall::TaskOrder::threads}) {
    call.task_order = order;
    call.forward();
    require_same(call.output_segments(), outputs, call.outputs(), 0,
                 "the result depends on the order of parallel tasks");
    if (subject.description().gradient == PLACER_GRADIENT_NONE) continue;
    call.backward();
    require_same(call.input_segments(), adjoints, call.input_adjoints(0), 0,
                 "the gradient depends on the order of parallel tasks");
  }
}

}  // namespace

std::string check_traits(const Subject& subject) {
  const Target target = resampler_target(subject);
  const std::size_t count =
      require_for_all(subject, target, target.all_examples(), [&](const Example& cloud) {
        ResamplerCall call(subject, cloud);
        require_promises(call);
      });
  return "what it declares holds on " + counted(count, "cloud");
}

std::string check_extreme_draws(const Subject& subject) {
  if (subject.first_instance().traits() & PLACER_DETERMINISTIC)
    throw NotApplicable("it is deterministic");
  const std::size_t count = require_for_all(subject, resampler_target(subject),
                                            rigged_clouds(subject), [&](const Example& cloud) {
                                              ResamplerCall call(subject, cloud);
                                              require_promises_and_gradient(subject, call);
                                            });
  return "right with a uniform of 0, or just under 1, on " + counted(count, "cloud");
}

std::string check_continuity(const Subject& subject) {
  if (!(subject.first_instance().traits() & PLACER_CONTINUOUS))
    throw NotApplicable("it does not declare continuity");
  const Target target = resampler_target(subject);
  std::vector<Example> clouds;
  for (std::size_t i = 0; i < 6; ++i) clouds.push_back(target.ordinary[i * i / 3].in_lane(0, 1));
  const std::size_t count = require_for_all(
      subject, target, clouds, [&](const Example& cloud) { require_continuity(subject, cloud); });
  return "no jump along lines through the weights of " + counted(count, "cloud");
}

std::string check_large_clouds(const Subject& subject) {
  const Target target = resampler_target(subject);
  Generator generator = subject.generator("large clouds");
  Tally tally;
  const Property any_order = [&](const Example& cloud) { require_any_task_order(subject, cloud); };
  const Property gradient = [&](const Example& cloud) {
    require_pathwise_gradient(target, cloud, tally);
  };
  const std::size_t largest = try_large_clouds(
      subject, generator,
      [&](const Example& cloud) {
        return require_for_all(subject, target, {cloud}, any_order) > 0;
      },
      [&](const Example& cloud) {
        if (target.gradient == PLACER_GRADIENT_PATHWISE)
          require_for_all(subject, target, {cloud}, gradient, Effort::statistical);
      });
  return "right, in any order of parallel tasks, up to " + counted(largest, "particle");
}

}  // namespace placer::host::checking
