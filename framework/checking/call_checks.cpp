// What the ABI asks of every call, whatever it computes.
#include <algorithm>
#include <cmath>

#include "framework/checking/checks.hpp"
#include "framework/checking/concurrency.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/gradients.hpp"
#include "framework/checking/resampler_call.hpp"

namespace placer::host::checking {
namespace {

// Between layouts, kernels may order their sums differently.
constexpr double layout_tolerance = 1e-8;

using TargetProperty = void (*)(const Target&, const Example&);
using Selection = std::vector<Example> (*)(const Target&);

std::string require_everywhere(const Subject& subject, Selection select, TargetProperty property) {
  std::size_t count = 0;
  for (const Target& target : targets_of(subject)) {
    count += require_for_all(subject, target, select(target),
                             [&](const Example& example) { property(target, example); });
  }
  return counted(count, "input");
}

struct Results {
  Numbers outputs, adjoints;
};

Results both_passes(const Target& target, Call& call) {
  call.forward();
  Results results{.outputs = call.outputs()};
  if (target.gradient == PLACER_GRADIENT_NONE) return results;
  call.set_output_adjoints(call.random_adjoints(), call.example().lane);
  call.backward();
  results.adjoints = call.input_adjoints(call.example().lane);
  return results;
}

Results both_passes(const Target& target, const Example& example) {
  return both_passes(target, *target.prepare(example));
}

void require_same_results(const Call& call, const Results& expected, const Results& actual,
                          double tolerance, const std::string& circumstance) {
  if (const auto index = first_difference(expected.outputs, actual.outputs, tolerance)) {
    fail("{} gives another result {}: {} is {}, against {}", call.name(), circumstance,
         entry_name(call.output_segments(), *index), actual.outputs[*index],
         expected.outputs[*index]);
  }
  if (const auto index = first_difference(expected.adjoints, actual.adjoints, tolerance)) {
    fail("{} gives another gradient {}: the adjoint of {} is {}, against {}", call.name(),
         circumstance, entry_name(call.input_segments(), *index), actual.adjoints[*index],
         expected.adjoints[*index]);
  }
}

void require_valid(const Target& target, const Example& example) { both_passes(target, example); }

// Of the same size, so that whatever a plugin wrongly keeps from one call fits the next.
Example sibling_of(const Example& example, std::size_t number) {
  Example sibling = example;
  sibling.seed += number;
  sibling.variation += number;
  for (Field& field : sibling.fields) {
    if (field.name == "times") continue;
    const std::size_t shift = number % example.particles * field.width;
    std::rotate(field.values.begin(), field.values.begin() + shift, field.values.end());
  }
  return sibling;
}

void require_replay(const Target& target, const Example& example) {
  const std::unique_ptr<Call> call = target.prepare(example);
  const Results first = both_passes(target, *call);
  auto* resampling = dynamic_cast<ResamplerCall*>(call.get());
  if (resampling) resampling->old_workspace = 0;
  require_same_results(*call, first, both_passes(target, *call), 0,
                       "when the call is repeated with the same inputs and random numbers");

  // The host runs many steps forwards before it turns back.
  call->forward();
  Results second{.outputs = call->outputs()};
  target.prepare(sibling_of(example, 1))->forward();
  if (target.gradient != PLACER_GRADIENT_NONE) {
    call->backward();
    second.adjoints = call->input_adjoints(example.lane);
  }
  require_same_results(*call, first, second, 0,
                       "when another call comes between forward and backward");

  if (!resampling) return;
  resampling->backward_follows = false;
  call->forward();
  require_same_results(*call, first, {call->outputs(), first.adjoints}, 0,
                       "when no backward pass follows");
}

void require_thread_safety(const Target& target, const Example& example) {
  std::vector<std::function<void()>> jobs;
  for (std::size_t thread = 0; thread < 4; ++thread) {
    const std::shared_ptr<Call> call = target.prepare(sibling_of(example, thread));
    const Results alone = both_passes(target, *call);
    if (first_difference(alone.outputs, both_passes(target, *call).outputs))
      throw NotApplicable("no replay");
    jobs.emplace_back([&target, call, alone,
                       circumstance = std::string("while other threads call the same instance")] {
      require_same_results(*call, alone, both_passes(target, *call), 0, circumstance);
    });
  }
  run_together(jobs);
}

void require_independent_particles(const Target& target, const Example& example) {
  const std::unique_ptr<Call> whole = target.prepare(example);
  const std::unique_ptr<Call> last = target.prepare(example.without(0, example.particles - 1));
  whole->forward();
  last->forward();
  Numbers expected;
  for (const Port& port : whole->output_ports()) {
    const Numbers values = port.read(port.values, example.lane);
    expected.insert(expected.end(), values.end() - port.width, values.end());
  }
  require_same(last->output_segments(), expected, last->outputs(), layout_tolerance,
               whole->name() + " gives another result for the last particle when it is alone");
}

void require_any_lane(const Target& target, const Example& example) {
  const Results alone = both_passes(target, example.in_lane(0, 1));
  const std::unique_ptr<Call> call = target.prepare(example);
  require_same_results(*call, alone, both_passes(target, *call), layout_tolerance,
                       "in a block of several filters than alone");
  if (target.particles_are_independent) return require_independent_particles(target, example);
  Example sole = example;
  sole.others_active = false;
  require_same_results(*call, alone, both_passes(target, sole), layout_tolerance,
                       "when the other lanes are inactive");
}

std::vector<Example> in_every_width(const Target& target) {
  std::vector<Example> examples;
  for (const std::size_t lanes : {2, 4, 8}) {
    for (std::size_t i = 0; i < target.ordinary.size() && target.has_lanes; ++i) {
      examples.push_back(target.ordinary[i].in_lane(lanes - 1 + i, lanes));
    }
  }
  return examples;
}

void require_untouched(const Call& call, std::size_t lane, double start, const char* circumstance) {
  const Numbers adjoints = call.input_adjoints(lane);
  if (const auto index = first_difference(Numbers(adjoints.size(), start), adjoints)) {
    fail("the backward pass of {} must add exactly zero {}: the adjoint of {} went from {} to {}",
         call.name(), circumstance, entry_name(call.input_segments(), *index), start,
         adjoints[*index]);
  }
}

// The adjoints of one port, given as NULL, must act as zeros or be left out without harm.
void require_null_is_allowed(Call& call, const Numbers& adjoints, const Numbers& expected) {
  const std::string what =
      "the backward pass of " + call.name() + " changes when an adjoint is NULL";
  std::size_t first = 0;
  for (Port& port : call.input_ports()) {
    Numbers remaining = expected;
    std::fill_n(remaining.begin() + std::exchange(first, first + port.size), port.size, 0);
    if (!port.optional) continue;
    port.omitted = true;
    require_same(call.input_segments(), remaining, call.pull_back(adjoints), layout_tolerance,
                 what);
    port.omitted = false;
  }
  first = 0;
  for (Port& port : call.output_ports()) {
    // The host gives a score only together with the adjoint of the draws.
    Numbers zeroed = call.without_score(adjoints);
    std::fill_n(zeroed.begin() + std::exchange(first, first + port.size), port.size, 0);
    if (!port.optional) continue;
    const Numbers with_zeros = call.pull_back(zeroed);
    port.omitted = true;
    require_same(call.input_segments(), with_zeros, call.pull_back(zeroed), layout_tolerance, what);
    port.omitted = false;
  }
}

void require_proper_adjoints(const Target& target, const Example& example) {
  Example input = example;
  input.others_active = example.seed % 2 == 0 || target.particles_are_independent;
  const std::unique_ptr<Call> call = target.prepare(input);
  call->forward();
  const Numbers adjoints = call->random_adjoints();
  const Numbers expected = call->pull_back(adjoints);
  for (std::size_t lane = 0; lane < example.lanes; ++lane) {
    if (lane != example.lane)
      require_untouched(*call, lane, 0, "in lanes whose incoming adjoints are zero");
  }

  const double start = std::max(largest_magnitude(expected), 1.0);
  Numbers sums = expected;
  for (double& sum : sums) sum += start;
  require_same(call->input_segments(), sums, call->pull_back(adjoints, start), 1e-6,
               fmt::format("the backward pass of {} must add to the adjoints, not overwrite them: "
                           "from a start of {}",
                           call->name(), start));
  call->pull_back(Numbers(adjoints.size()));
  require_untouched(*call, example.lane, 0, "if the incoming adjoints are zero");
  if (example.label.empty()) require_null_is_allowed(*call, adjoints, expected);
}

}  // namespace

std::string check_outputs(const Subject& subject) {
  return "all written, valid and in bounds on " +
         require_everywhere(
             subject, [](const Target& target) { return target.ordinary; }, require_valid);
}

std::string check_hard_inputs(const Subject& subject) {
  return "no NaN in values or gradients on " +
         require_everywhere(
             subject, [](const Target& target) { return target.hard; }, require_valid);
}

std::string check_replay(const Subject& subject) {
  return "the same bits again on " +
         require_everywhere(
             subject, [](const Target& target) { return target.ordinary; }, require_replay);
}

std::string check_threads(const Subject& subject) {
  std::size_t count = 0;
  for (const Target& target : targets_of(subject)) {
    // Large, so that the time is spent in the plugin. A race does not shrink reliably.
    const Example& largest = target.ordinary.back();
    std::vector<Example> examples{largest.in_lane(0, 1)};
    if (target.has_lanes) examples.push_back(largest.in_lane(0, 8));
    if (target.particles_are_independent) examples.erase(examples.begin());
    count += require_for_all(
        subject, target, examples,
        [&](const Example& example) { require_thread_safety(target, example); }, Effort::none);
  }
  return "the same bits from 4 threads at once on " +
         counted(count, "input", "calls cannot be repeated even on one thread");
}

std::string check_lanes(const Subject& subject) {
  return "blocks of 1, 2, 4 and 8 filters agree on " +
         require_everywhere(subject, in_every_width, require_any_lane);
}

std::string check_adjoints(const Subject& subject) {
  require_gradient(subject);
  const Selection differentiable = [](const Target& target) {
    const bool applies = target.gradient != PLACER_GRADIENT_NONE && target.has_lanes;
    return applies ? target.all_examples() : std::vector<Example>();
  };
  return "added to, and zero for zero, on " +
         require_everywhere(subject, differentiable, require_proper_adjoints);
}

}  // namespace placer::host::checking
