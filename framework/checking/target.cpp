#include "framework/checking/target.hpp"

#include <algorithm>

#include "framework/checking/failure.hpp"
#include "framework/common/isolation.hpp"

#include "framework/checking/resampler_call.hpp"
#include "framework/checking/simulation.hpp"

namespace placer::host::checking {
namespace {

struct Attempt {
  bool applicable = true;
  std::string failure;  // empty if the property holds
};

Attempt attempt_here(const Property& property, const Example& example) {
  try {
    property(example);
    return {};
  } catch (const NotApplicable&) {
    return {.applicable = false};
  } catch (const Failure& failure) {
    return {.failure = failure.what()};
  }
}

// An example that survives in a process of its own runs again here, as properties leave results.
Attempt attempt(const Subject& subject, const Target& target, const Property& property,
                const Example& example) {
  note_input(target.describe(example));
  if (subject.configuration().isolate_examples) {
    const Ending ending =
        run_isolated([&] { return Words{attempt_here(property, example).failure}; },
                     subject.configuration().time_limit);
    if (ending.cause != Ending::Cause::returned)
      return {.failure = "the plugin " + ending.accident};
  }
  return attempt_here(property, example);
}

// The words of a message before its first number. A simpler example must keep them, or shrinking
// could wander off to another fault, or to an input that the plugin need not take.
std::string_view opening_words(std::string_view message) {
  return message.substr(0, message.find_first_of("0123456789-[:"));
}

Failure shrink(const Subject& subject, const Target& target, const Property& property,
               Example example, std::string message, std::size_t attempts) {
  for (bool improved = true; improved;) {
    improved = false;
    std::vector<Example> candidates =
        target.simplify ? target.simplify(example) : std::vector<Example>();
    std::ranges::move(simplifications(example), std::back_inserter(candidates));
    for (std::size_t i = 0; i < candidates.size() && attempts > 0 && !improved; ++i, --attempts) {
      std::string failure = attempt(subject, target, property, candidates[i]).failure;
      improved = !failure.empty() && opening_words(failure) == opening_words(message);
      if (!improved) continue;
      example = std::move(candidates[i]);
      message = std::move(failure);
    }
  }
  const std::string origin = example.label.empty() ? "" : "# found with " + example.label + "\n";
  return Failure(message, origin + target.describe(example));
}

}  // namespace

std::vector<Example> Target::all_examples() const {
  std::vector<Example> examples = ordinary;
  examples.insert(examples.end(), hard.begin(), hard.end());
  return examples;
}

std::vector<Target> targets_of(const Subject& subject) {
  if (subject.description().kind == Kind::resampler) return {resampler_target(subject)};
  return operation_targets(subject);
}

std::size_t require_for_all(const Subject& subject, const Target& target,
                            const std::vector<Example>& examples, const Property& property,
                            Effort effort) {
  std::size_t applicable = 0;
  for (const Example& example : examples) {
    const Attempt outcome = attempt(subject, target, property, example);
    applicable += outcome.applicable;
    if (outcome.failure.empty()) continue;
    throw shrink(subject, target, property, example, outcome.failure,
                 static_cast<std::size_t>(effort));
  }
  note_input({});
  return applicable;
}

void require_same(const std::vector<Segment>& segments, View a, View b, double tolerance,
                  const std::string& what) {
  if (const auto index = first_difference(a, b, tolerance)) {
    fail("{}: {} is {}, against {}", what, entry_name(segments, *index), b[*index], a[*index]);
  }
}

std::string counted(std::size_t count, const std::string& noun, const std::string& if_none) {
  if (count == 0) throw NotApplicable(if_none);
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace placer::host::checking
