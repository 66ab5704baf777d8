// What a model declares of its coordinates, against its draws.
#include <algorithm>

#include "framework/checking/checks.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/simulation.hpp"

namespace placer::host::checking {
namespace {

// The values of a discrete coordinate need not be whole, but a nudge to the noise seldom moves one.
void require_marks(const Operation& sampler, const Coordinates& marks, const Example& step) {
  const char* const what = sampler.takes_previous ? "state" : "observation";
  std::vector<std::size_t> moved(sampler.values);
  Generator generator(step.seed, 11);
  Example cloud = step;
  for (std::size_t drawn = 0; drawn < 1024; drawn += step.particles) {
    const Numbers nudges = generator.normals(step.particles * sampler.noise);
    if (sampler.noise > 0) cloud.values("noise") = generator.normals(nudges.size());
    const Numbers values = evaluate(sampler, cloud);
    for (std::size_t j = 0; j < nudges.size(); ++j) cloud.values("noise")[j] += 1e-9 * nudges[j];
    const Numbers nudged = marks.discrete.empty() ? values : evaluate(sampler, cloud);
    for (std::size_t j = 0; j < values.size(); ++j) {
      const std::size_t k = j % sampler.values;
      if (marks.is_non_negative(k) && values[j] < 0) {
        fail(
            "it marks a coordinate as non-negative, but {} gave {:.6g} for {} {}. Keep the draws "
            "at 0 or above, or set `.non_negative = false`",
            sampler.name, values[j], what, coordinate_name(marks, k));
      }
      if (!marks.is_discrete(k) || all_whole({&values[j], 1}) || nudged[j] == values[j]) continue;
      if (++moved[k] < 8) continue;
      fail(
          "it marks a coordinate as discrete, but {} gave {:.6g} for {} {}, and such values move "
          "smoothly with the noise. Draw it from a discrete distribution, or drop the mark",
          sampler.name, values[j], what, coordinate_name(marks, k));
    }
  }
}

}  // namespace

std::string check_marks(const Subject& subject) {
  std::size_t count = 0;
  for (const Dynamics& dynamics : subject.dynamics()) {
    const ModelOperations model(dynamics);
    const std::vector<Example> steps = typical_steps(subject, dynamics);
    for (const Operation* sampler : {&model.transition_sample, &model.observation_sample}) {
      const Coordinates marks = sampler->declared_coordinates();
      if (marks.discrete.empty() && marks.non_negative.empty()) continue;
      std::vector<Example> examples = steps;
      for (Example& example : examples) example = fitted_to(*sampler, example);
      Target target = operation_target(*sampler);
      // The noise is drawn anew.
      target.describe = [describe = target.describe](Example example) {
        std::erase_if(example.fields, [](const Field& field) { return field.name == "noise"; });
        return describe(example);
      };
      count += require_for_all(
          subject, target, examples,
          [&](const Example& step) { require_marks(*sampler, marks, step); }, Effort::statistical);
    }
  }
  return "draws are discrete and non-negative where it says so, on " +
         counted(count, "input", "it marks no coordinate as discrete or non-negative");
}

}  // namespace placer::host::checking
