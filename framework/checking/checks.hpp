// Each check returns what it has shown, or throws Failure or NotApplicable.
#pragma once

#include "framework/checking/subject.hpp"

namespace placer::host::checking {

struct Check {
  const char* name;
  std::string (*run)(const Subject&);
  bool vital = false;  // after its failure the later checks could only repeat it
};

// In the order in which they run.
std::vector<Check> checks_for(Kind kind);

std::string check_description(const Subject& subject);

// Models, proposals and resamplers
std::string check_outputs(const Subject& subject);
std::string check_hard_inputs(const Subject& subject);
std::string check_replay(const Subject& subject);
std::string check_threads(const Subject& subject);
std::string check_lanes(const Subject& subject);
std::string check_adjoints(const Subject& subject);
std::string check_gradient(const Subject& subject);
std::string check_learning(const Subject& subject);

// Resamplers
std::string check_traits(const Subject& subject);
std::string check_extreme_draws(const Subject& subject);
std::string check_continuity(const Subject& subject);
std::string check_large_clouds(const Subject& subject);
std::string check_offspring(const Subject& subject);
std::string check_cloud_moments(const Subject& subject);
std::string check_shifted_clouds(const Subject& subject);
std::string check_scaled_clouds(const Subject& subject);
std::string check_every_particle(const Subject& subject);
std::string check_coordinates(const Subject& subject);
std::string check_kalman(const Subject& subject);

// Models and proposals
std::string check_expectation(const Subject& subject);
std::string check_marks(const Subject& subject);
std::string check_model_samplers(const Subject& subject);
std::string check_missing_data(const Subject& subject);
std::string check_model_moments(const Subject& subject);
std::string check_exact_likelihood(const Subject& subject);
std::string check_proposal_sampler(const Subject& subject);
std::string check_bootstrap(const Subject& subject);

// Optimizers
std::string check_steps(const Subject& subject);
std::string check_descent(const Subject& subject);
std::string check_hard_losses(const Subject& subject);
std::string check_restoring(const Subject& subject);
std::string check_optimizer_threads(const Subject& subject);
std::string check_schedule(const Subject& subject);
std::string check_evaluations(const Subject& subject);

}  // namespace placer::host::checking
