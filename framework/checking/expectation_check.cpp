// Whether a sampler's gradient is that of the expectation, and if not, why.
#include <cmath>

#include "framework/checking/checks.hpp"
#include "framework/checking/expectation.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/gradients.hpp"
#include "framework/checking/simulation.hpp"

namespace placer::host::checking {
namespace {

constexpr const char* score_rule =
    "`backward` must add adjoint.score times the gradient of the log-probability of each discrete "
    "draw, once";
constexpr const char* by_hand =
    "a draw or a jump is made by hand, as with value(), select, floor or a comparison";
constexpr const char* use_distributions =
    "Draw with the SDK's distributions, such as Bernoulli or Binomial, which add the term";
constexpr const char* lost_score =
    "loses the score term of the model's discrete draws. Draw with `model.transition_sample`; or, "
    "in C, hand adjoint.score on to the model's `backward` and set `passes_score`";

bool is_pathwise_wrong(const Operation& sampler, const Example& step) {
  const Target target = operation_target(sampler);
  if (target.gradient != PLACER_GRADIENT_PATHWISE) return false;
  try {
    Tally tally;
    require_pathwise_gradient(target, fitted_to(sampler, step), tally);
    return false;
  } catch (const Failure&) {
    return true;
  }
}

std::string cause_of_missing_score(const Operation& sampler, const Mismatch& mismatch) {
  if (!sampler.of_proposal && !sampler.dynamics->timing.offered()) {
    return fmt::format(
        "The draws jump, and the plugin has no score term for that, like every binary of release "
        "1. Rebuild it with this release's SDK. In C, offer the table placer_timing, and {}",
        score_rule);
  }
  return fmt::format(
      "The draws jump, and the score term for that is missing: {}. {}; in C, {}. {}If the jump "
      "must stay, declare Gradient::none",
      by_hand, use_distributions, score_rule,
      mismatch.of_state ? "Mark a coordinate that is discrete, or an angle, as such. " : "");
}

std::string cause_of_wrong_score(const Mismatch& mismatch) {
  if (mismatch.constant) {
    return fmt::format(
        "The score does not average zero: it is not that of the distribution drawn from, or lacks "
        "the part of its normalising constant. {}",
        score_rule);
  }
  const double needed = mismatch.change - mismatch.pathwise;
  if (std::abs(needed) < std::abs(mismatch.score) / 10)
    return fmt::format("It adds a score term where the draws call for none. {}", score_rule);
  const double factor = mismatch.score / needed;
  if (factor < -0.2) return fmt::format("The score term has the wrong sign. {}", score_rule);
  if (factor > 1) {
    return fmt::format("The score term is {}. {}",
                       std::abs(factor - 2) < 0.3
                           ? "counted twice"
                           : fmt::format("{:.2g} times as large as it should be", factor),
                       score_rule);
  }
  return fmt::format("A part of the score term is missing: perhaps {}. {}; in C, {}", by_hand,
                     use_distributions, score_rule);
}

std::string mismatch_text(const Operation& sampler, const Example& step, const Mismatch& mismatch) {
  return fmt::format(
      "the gradient of {} is not that of the expectation{}: as {}, the mean of {} changes by "
      "{:.3g}, but by the gradient it would change by {:.3g} +- {:.2g}",
      sampler.name, step.step == 0 ? ", for the initial state" : "", mismatch.line,
      mismatch.constant ? "a constant" : "a test function of the draw", mismatch.change + 0.0,
      mismatch.pathwise + mismatch.score + 0.0, mismatch.error);
}

struct ExpectationTally {
  std::size_t comparisons = 0;
  bool scored = false;
  bool score_is_lost = false;  // by a proposal
};

// A proposal that draws from the model inherits its faults, and is not to blame for them.
std::string cause_of(const Operation& sampler, const Example& step, const Mismatch& mismatch,
                     ExpectationTally& tally) {
  const bool unscored = mismatch.score == 0;
  if (sampler.of_proposal) {
    const Instance& model = sampler.dynamics->model;
    const ExpectationResult own =
        compare_with_expectation(ModelOperations(*sampler.dynamics).transition_sample, step, 1);
    if (own.mismatch) {
      return fmt::format("So is that of the {} itself; check and mend that first",
                         model.plugin().description().title());
    }
    tally.score_is_lost = unscored && own.scored;
  }
  if (is_pathwise_wrong(sampler, step)) {
    tally.score_is_lost = false;
    return "Its pathwise part is wrong; the check `gradient` shows where";
  }
  if (tally.score_is_lost) return fmt::format("The proposal {}", lost_score);
  return unscored ? cause_of_missing_score(sampler, mismatch) : cause_of_wrong_score(mismatch);
}

void require_expectation(const Subject& subject, const Operation& sampler,
                         const std::vector<Example>& steps, ExpectationTally& tally) {
  Target target = operation_target(sampler);
  target.describe = [describe = target.describe](const Example& step) {
    return describe(distinct_starts(step));
  };
  const Property property = [&](const Example& step) {
    // Up to two samplers, in each of the dynamics.
    const ExpectationResult result =
        compare_with_expectation(sampler, step, 2 * subject.dynamics().size() * steps.size());
    if (result.mismatch) {
      fail("{}. {}", mismatch_text(sampler, step, *result.mismatch),
           cause_of(sampler, step, *result.mismatch, tally));
    }
    if (result.scored && !sampler.of_proposal && !sampler.dynamics->timing.offered()) {
      fail(
          "{} reads adjoint.score, but the model does not offer the table placer_timing. Offer it, "
          "or the host cannot bring it the score past a proposal of release 1",
          sampler.name);
    }
    tally.comparisons += result.comparisons;
    tally.scored = tally.scored || result.scored;
  };
  require_for_all(subject, target, steps, property, Effort::none);
}

void require_expectations(const Subject& subject, ExpectationTally& tally) {
  for (const Dynamics& dynamics : subject.dynamics()) {
    const std::vector<Example> steps = sampling_steps(subject, dynamics);
    if (!dynamics.proposal) {
      require_expectation(subject, ModelOperations(dynamics).transition_sample, steps, tally);
      continue;
    }
    const ProposalOperations proposal(dynamics);
    require_expectation(subject, proposal.sample, steps, tally);
    // The score may take another way when the density is wanted too.
    if (tally.scored && proposal.sample_with_density)
      require_expectation(subject, proposal.sample_with_density, steps, tally);
  }
}

// The author may have no such model in mind, so what goes wrong here is no failure.
void note_use_with_discrete_model(const Subject& subject) {
  Configuration configuration = subject.configuration();
  if (configuration.discrete_model_library.empty()) return;
  configuration.model_library = configuration.discrete_model_library;
  configuration.model_values.clear();
  configuration.dimension = 0;
  ExpectationTally tally;
  try {
    require_expectations(Subject(configuration), tally);
  } catch (const InputError&) {
    return;  // it refuses the model
  } catch (const Failure&) {
    if (tally.score_is_lost)
      subject.note(fmt::format("with a model that has any, it {}", lost_score));
  }
}

}  // namespace

std::string check_expectation(const Subject& subject) {
  require_gradient(subject);
  ExpectationTally tally;
  require_expectations(subject, tally);
  if (subject.description().kind == Kind::proposal && !tally.scored)
    note_use_with_discrete_model(subject);
  return fmt::format("the draws' gradient{} is that of the expectation in {}",
                     tally.scored ? ", with its score term," : "",
                     counted(tally.comparisons, "comparison",
                             "no parameter and no continuous coordinate changes the draws"));
}

}  // namespace placer::host::checking
