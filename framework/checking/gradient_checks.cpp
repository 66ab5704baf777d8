#include <algorithm>

#include "framework/checking/checks.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/gradients.hpp"

namespace placer::host::checking {
namespace {

void require_differences(const Subject& subject, const Target& target,
                         const std::vector<Example>& examples, Tally& total) {
  Tally tally;
  require_for_all(subject, target, examples, [&](const Example& example) {
    require_pathwise_gradient(target, example, tally);
  });
  if (tally.unclear > tally.agreed) {
    fail(
        "the gradient of {} cannot be confirmed: finite differences did not settle in {} of {} "
        "directions. "
        "The forward pass is noisy, in single precision, or not differentiable",
        target.name, tally.unclear, tally.unclear + tally.agreed);
  }
  total.agreed += tally.agreed;
  total.unclear += tally.unclear + tally.jumped;
}

// The smallest clouds leave the least noise. One has the initial parameters, and one has others.
std::vector<Example> examples_for_averaging(const Subject& subject, const Target& target) {
  const auto wider = std::ranges::find_if(target.ordinary, [&](const Example& example) {
    return example.fields[0].width > subject.dimensions().front();
  });
  std::vector<Example> examples{target.ordinary.front(),
                                wider == target.ordinary.end() ? target.ordinary[1] : *wider};
  for (Example& example : examples) example = example.in_lane(0, 1);
  examples[0].variation = 0;
  examples[1].variation = examples[1].seed;
  return examples;
}

void require_same_values(const Subject& subject, const Subject& fixed) {
  const std::vector<Target> learning = targets_of(subject), not_learning = targets_of(fixed);
  if (learning.size() != not_learning.size())
    return;  // what is learned decides which operations exist
  for (std::size_t i = 0; i < learning.size(); ++i) {
    require_for_all(fixed, not_learning[i], not_learning[i].ordinary, [&](const Example& example) {
      Example initial = example;
      initial.variation = 0;
      const std::unique_ptr<Call> with = learning[i].prepare(initial),
                                  without = not_learning[i].prepare(initial);
      with->forward();
      without->forward();
      require_same(with->output_segments(), with->outputs(), without->outputs(), 1e-8,
                   with->name() + " gives another result when no parameter is learned");
    });
  }
}

// Finite differences do not see the score term, so it is held against that of `subject`.
void require_same_scores(const Subject& subject, const Subject& partial) {
  if (subject.dynamics().empty()) return;
  const std::vector<Target> all = targets_of(subject), part = targets_of(partial);
  for (std::size_t i = 0; i < all.size() && all.size() == part.size(); ++i) {
    if (all[i].gradient == PLACER_GRADIENT_NONE) continue;
    const std::vector<Example>& ordinary = part[i].ordinary;
    require_for_all(partial, part[i], {ordinary.front(), ordinary.back()}, [&](Example example) {
      example.variation = 0;
      const std::unique_ptr<Call> whole = all[i].prepare(example), call = part[i].prepare(example);
      // What is learned may decide which parameters exist.
      if (!call->output_ports().back().score || whole->inputs() != call->inputs()) return;
      call->forward();
      const Numbers adjoints = call->random_adjoints(), scales = call->input_scales();
      Numbers expected = whole->pull_back(adjoints), found = call->pull_back(adjoints);
      for (std::size_t j = 0; j < scales.size(); ++j) {
        if (scales[j] == 0) expected[j] = found[j] = 0;
      }
      require_same(call->input_segments(), expected, found, 1e-6,
                   call->name() +
                       " gives another gradient, with its score term, when fewer "
                       "parameters are learned");
    });
  }
}

void require_gradient_of_part(const Subject& subject, Tally& tally) {
  for (const Target& target : targets_of(subject)) {
    if (target.gradient != PLACER_GRADIENT_PATHWISE) continue;
    // One from the first step and one from a later step, in wide blocks and narrow.
    std::vector<Example> examples{target.ordinary.front(),
                                  target.ordinary[target.ordinary.size() / 2]};
    examples[1].variation = examples[1].seed;
    if (target.particles_are_independent) examples.push_back(target.ordinary[1]);
    require_for_all(subject, target, examples, [&](const Example& example) {
      require_pathwise_gradient(target, example, tally);
    });
  }
}

}  // namespace

void require_gradient(const Subject& subject) {
  if (subject.description().gradient == PLACER_GRADIENT_NONE)
    throw NotApplicable("it declares no gradient");
  if (!subject.dynamics().empty() && subject.dynamics().front().gradient() == PLACER_GRADIENT_NONE)
    throw NotApplicable("the model declares no gradient");
}

// The surrogate gradient of a sampler is left to `expectation`.
std::string check_gradient(const Subject& subject) {
  require_gradient(subject);
  const bool resampler = subject.description().kind == Kind::resampler;
  Tally tally;
  std::size_t averaged = 0;
  for (const Target& target : targets_of(subject)) {
    if (target.gradient == PLACER_GRADIENT_PATHWISE) {
      require_differences(subject, target, target.all_examples(), tally);
    } else if (target.gradient == PLACER_GRADIENT_SURROGATE && resampler) {
      averaged += require_for_all(
          subject, target, examples_for_averaging(subject, target),
          [&](const Example& example) { require_surrogate_gradient(subject, example); },
          Effort::statistical);
    }
  }
  try {
    if (resampler) subject.note(score_survival(subject));
  } catch (const NotApplicable&) {
    subject.note({});  // it refuses a cloud of that size
  }
  if (averaged > 0)
    return "on average the derivative of the expectation, on " + counted(averaged, "input");
  const std::string left_out =
      tally.unclear == 0 ? "" : fmt::format("; {} more lay at a kink or a jump", tally.unclear);
  return "matches finite differences in " +
         counted(tally.agreed, "direction", "it has nothing to differentiate by") + left_out;
}

// A plugin may skip work for parameters that are not learned, and the other checks learn them all.
std::string check_learning(const Subject& subject) {
  std::vector<std::set<std::string>> choices{{}};
  for (const InstanceParameter& parameter : subject.first_instance().parameters()) {
    if (parameter.learned) choices.push_back({parameter.setting->name});
  }
  if (choices.size() == 1) throw NotApplicable("it has no parameters");
  Tally tally;
  for (const std::set<std::string>& learned : choices) {
    Configuration configuration = subject.configuration();
    configuration.learned = learned;
    std::optional<Subject> partial;
    try {
      partial.emplace(configuration);
    } catch (const InputError&) {
      continue;  // a parameter of the instance need not be one that can be learned alone
    }
    try {
      if (learned.empty()) require_same_values(subject, *partial);
      require_gradient_of_part(*partial, tally);
      require_same_scores(subject, *partial);
    } catch (const Failure& failure) {
      throw Failure(failure.what(),
                    fmt::format("{}learn = [{}]\n", failure.input(),
                                learned.empty() ? "" : '"' + *learned.begin() + '"'));
    }
  }
  return tally.agreed > 0 ? "right with no parameter learned, and with each one alone"
                          : "the same values with no parameter learned";
}

}  // namespace placer::host::checking
