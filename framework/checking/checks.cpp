#include "framework/checking/checks.hpp"

namespace placer::host::checking {

std::vector<Check> checks_for(Kind kind) {
  if (kind == Kind::optimizer) {
    return {{"description", check_description, true},
            {"outputs", check_steps, true},
            {"hard_inputs", check_hard_losses},
            {"replay", check_restoring},
            {"threads", check_optimizer_threads},
            {"descent", check_descent},
            {"schedule", check_schedule},
            {"evaluations", check_evaluations}};
  }
  std::vector<Check> checks{{"description", check_description, true},
                            {"outputs", check_outputs, true},
                            {"hard_inputs", check_hard_inputs},
                            {"replay", check_replay},
                            {"threads", check_threads},
                            {"lanes", check_lanes},
                            {"adjoints", check_adjoints},
                            {"gradient", check_gradient},
                            {"learning", check_learning}};
  if (kind == Kind::resampler) {
    checks.insert(checks.end(), {{"traits", check_traits},
                                 {"extreme_draws", check_extreme_draws},
                                 {"offspring", check_offspring},
                                 {"moments", check_cloud_moments},
                                 {"continuity", check_continuity},
                                 {"large_clouds", check_large_clouds},
                                 {"shifted_clouds", check_shifted_clouds},
                                 {"scaled_clouds", check_scaled_clouds},
                                 {"every_particle", check_every_particle},
                                 {"coordinates", check_coordinates},
                                 {"kalman", check_kalman}});
  } else if (kind == Kind::model) {
    checks.insert(checks.end(), {{"expectation", check_expectation},
                                 {"coordinates", check_marks},
                                 {"samplers", check_model_samplers},
                                 {"missing_data", check_missing_data},
                                 {"moments", check_model_moments},
                                 {"exact_likelihood", check_exact_likelihood}});
  } else {
    checks.insert(checks.end(), {{"expectation", check_expectation},
                                 {"samplers", check_proposal_sampler},
                                 {"bootstrap", check_bootstrap}});
  }
  return checks;
}

}  // namespace placer::host::checking
