// Loading has refused a description that is malformed. This looks for one that misleads.
#include <array>

#include "framework/checking/checks.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/simulation.hpp"

namespace placer::host::checking {
namespace {

std::uint64_t traits_that_suit(Kind kind) {
  switch (kind) {
    case Kind::model:
      return PLACER_UNBIASED;
    case Kind::proposal:
      return PLACER_UNBIASED | PLACER_BOOTSTRAP;
    case Kind::optimizer:
      return PLACER_FIXED_RANDOM_NUMBERS;
    case Kind::resampler:
      break;
  }
  return PLACER_UNBIASED | PLACER_ANCESTORS | PLACER_EQUAL_WEIGHTS | PLACER_SELF_NORMALISED |
         PLACER_DETERMINISTIC | PLACER_KEEPS_MEAN | PLACER_KEEPS_COVARIANCE | PLACER_CONTINUOUS |
         PLACER_DISCOUNTED_GRADIENT;
}

void require_truthful_traits(const Subject& subject) {
  const Description& description = subject.description();
  const std::uint64_t declared = description.traits | subject.first_instance().traits();
  if (const std::uint64_t foreign = declared & ~traits_that_suit(description.kind)) {
    fail("it declares traits that no {} can have (bits {:#x})", kind_name(description.kind),
         foreign);
  }
  Configuration defaults = subject.configuration();
  if (!defaults.values.empty() || defaults.dimension != 0) return;
  defaults.learned.emplace();
  const std::uint64_t actual = Subject(defaults).first_instance().traits();
  if (actual != description.traits) {
    fail(
        "the description has the traits {:#x}, but an instance with the default settings has {:#x}",
        description.traits, actual);
  }
}

void require_whole_operations(const Subject& subject, const Dynamics& dynamics) {
  const std::size_t state = dynamics.model.dimensions().state;
  if (!subject.description().supports(state)) {
    fail("it declares the state dimensions {}, but its state has {}",
         subject.description().dimensions(), state);
  }
  for (const Operation& operation : checked_operations(dynamics)) {
    if (subject.description().gradient != PLACER_GRADIENT_NONE && operation.differentiated &&
        !operation.functions.backward) {
      fail("it declares a gradient, but {} has no `backward`", operation.name);
    }
  }
  if (dynamics.proposal && (dynamics.proposal->traits() & PLACER_BOOTSTRAP) == 0 &&
      !ProposalOperations(dynamics).density) {
    fail("it has no `density`, which only a bootstrap proposal may lack");
  }
}

}  // namespace

std::string check_description(const Subject& subject) {
  require_truthful_traits(subject);
  for (const Dynamics& dynamics : subject.dynamics()) require_whole_operations(subject, dynamics);
  const Description& description = subject.description();
  if (description.kind == Kind::optimizer) return "its traits suit an optimizer";

  std::string dimensions;
  for (const std::size_t dimension : subject.dimensions())
    dimensions += fmt::format(", {}", dimension);
  for (const Dynamics& dynamics : subject.dynamics())
    dimensions += fmt::format(", {}", dynamics.model.dimensions().state);
  constexpr std::array gradients{"no", "a pathwise", "a surrogate"};
  std::string summary = fmt::format("declares {} gradient; checked in state dimension {}",
                                    gradients.at(description.gradient), dimensions.substr(2));
  if (description.kind == Kind::model && description.gradient == PLACER_GRADIENT_NONE) {
    subject.note(
        "the model has no gradient: it can be simulated, filtered and compared, but no parameter "
        "can be learned through it");
  }
  if (description.kind == Kind::proposal) {
    summary += " with the " + subject.dynamics().front().model.plugin().description().title();
  }
  return summary;
}

}  // namespace placer::host::checking
