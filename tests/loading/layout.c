/* Version 1 of the ABI on 64-bit machines. Plugins that were built long ago rely on every line, so
 * none may change. It is compiled against the current headers and against their frozen copy. */
#include <placer/abi.h>

#define FIXED(type, bytes) _Static_assert(sizeof(type) == (bytes), #type)
#define MAY_GROW(type, bytes) \
  _Static_assert(sizeof(type) >= (bytes) && offsetof(type, size) == 0, #type)
#define FIELD(type, name, offset, bytes)                                                  \
  _Static_assert(offsetof(type, name) == (offset) && sizeof(((type*)0)->name) == (bytes), \
                 #type "." #name)
#define CONSTANT(name, value) _Static_assert((name) == (value), #name)

/* NOLINTBEGIN(bugprone-sizeof-expression): the sizes of pointers are meant */
FIXED(placer_error, 576);
FIELD(placer_error, message, 0, 512);
FIELD(placer_error, setting, 512, 64);

FIXED(placer_block, 24);
FIELD(placer_block, particles, 0, 8);
FIELD(placer_block, lanes, 8, 8);
FIELD(placer_block, stride, 16, 8);

MAY_GROW(placer_random, 16);
FIELD(placer_random, draw, 8, 8);

MAY_GROW(placer_parallel, 16);
FIELD(placer_parallel, run, 8, 8);

CONSTANT(PLACER_OK, 0);
CONSTANT(PLACER_BAD_INPUT, 1);
CONSTANT(PLACER_FAILED, 2);
CONSTANT(PLACER_UNIFORM, 0);
CONSTANT(PLACER_NORMAL, 1);
CONSTANT(PLACER_PADDING, 8);

MAY_GROW(placer_setting, 80);
FIELD(placer_setting, name, 8, 8);
FIELD(placer_setting, help, 16, 8);
FIELD(placer_setting, types, 24, 4);
FIELD(placer_setting, domain, 28, 4);
FIELD(placer_setting, lower, 32, 8);
FIELD(placer_setting, upper, 40, 8);
FIELD(placer_setting, choices, 48, 8);
FIELD(placer_setting, default_text, 56, 8);
FIELD(placer_setting, default_number, 64, 8);
FIELD(placer_setting, shape, 72, 8);

MAY_GROW(placer_description, 96);
FIELD(placer_description, name, 8, 8);
FIELD(placer_description, version, 16, 8);
FIELD(placer_description, summary, 24, 8);
FIELD(placer_description, citation, 32, 8);
FIELD(placer_description, kind, 40, 4);
FIELD(placer_description, gradient, 44, 4);
FIELD(placer_description, traits, 48, 8);
FIELD(placer_description, min_dimension, 56, 8);
FIELD(placer_description, max_dimension, 64, 8);
FIELD(placer_description, dimension_advice, 72, 8);
FIELD(placer_description, setting_count, 80, 8);
FIELD(placer_description, settings, 88, 8);

CONSTANT(PLACER_MODEL, 1);
CONSTANT(PLACER_PROPOSAL, 2);
CONSTANT(PLACER_RESAMPLER, 3);
CONSTANT(PLACER_OPTIMIZER, 4);
CONSTANT(PLACER_GRADIENT_NONE, 0);
CONSTANT(PLACER_GRADIENT_PATHWISE, 1);
CONSTANT(PLACER_GRADIENT_SURROGATE, 2);
CONSTANT(PLACER_UNBIASED, 1);
CONSTANT(PLACER_ANCESTORS, 2);
CONSTANT(PLACER_EQUAL_WEIGHTS, 4);
CONSTANT(PLACER_SELF_NORMALISED, 8);
CONSTANT(PLACER_DETERMINISTIC, 16);
CONSTANT(PLACER_KEEPS_MEAN, 32);
CONSTANT(PLACER_KEEPS_COVARIANCE, 64);
CONSTANT(PLACER_CONTINUOUS, 128);
CONSTANT(PLACER_BOOTSTRAP, 256);
CONSTANT(PLACER_FIXED_RANDOM_NUMBERS, 512);
CONSTANT(PLACER_DISCOUNTED_GRADIENT, 1024);
CONSTANT(PLACER_NUMBER, 1);
CONSTANT(PLACER_INTEGER, 2);
CONSTANT(PLACER_BOOLEAN, 4);
CONSTANT(PLACER_TEXT, 8);
CONSTANT(PLACER_ARRAY, 16);
CONSTANT(PLACER_OPTION, 0);
CONSTANT(PLACER_BOUNDED, 1);
CONSTANT(PLACER_COVARIANCE, 2);

MAY_GROW(placer_value, 56);
FIELD(placer_value, name, 8, 8);
FIELD(placer_value, text, 16, 8);
FIELD(placer_value, rank, 24, 8);
FIELD(placer_value, shape, 32, 8);
FIELD(placer_value, numbers, 40, 8);
FIELD(placer_value, given, 48, 4);
FIELD(placer_value, learned, 52, 4);

MAY_GROW(placer_parameter, 40);
FIELD(placer_parameter, name, 8, 8);
FIELD(placer_parameter, rank, 16, 8);
FIELD(placer_parameter, shape, 24, 8);
FIELD(placer_parameter, initial, 32, 8);

FIXED(placer_dimensions, 24);
FIELD(placer_dimensions, state, 0, 8);
FIELD(placer_dimensions, observation, 8, 8);
FIELD(placer_dimensions, control, 16, 8);

MAY_GROW(placer_instance, 56);
FIELD(placer_instance, data, 8, 8);
FIELD(placer_instance, traits, 16, 8);
FIELD(placer_instance, parameter_count, 24, 8);
FIELD(placer_instance, parameters, 32, 8);
FIELD(placer_instance, find, 40, 8);
FIELD(placer_instance, destroy, 48, 8);

MAY_GROW(placer_setup, 88);
FIELD(placer_setup, value_count, 8, 8);
FIELD(placer_setup, values, 16, 8);
FIELD(placer_setup, dimensions, 24, 24);
FIELD(placer_setup, steps, 48, 8);
FIELD(placer_setup, particles, 56, 8);
FIELD(placer_setup, learned_count, 64, 8);
FIELD(placer_setup, model, 72, 8);
FIELD(placer_setup, random, 80, 8);

MAY_GROW(placer_entry, 40);
FIELD(placer_entry, abi_version, 8, 8);
FIELD(placer_entry, cpu_features, 16, 8);
FIELD(placer_entry, describe, 24, 8);
FIELD(placer_entry, create, 32, 8);

CONSTANT(PLACER_CPU_SSE4_2, 1);
CONSTANT(PLACER_CPU_AVX, 2);
CONSTANT(PLACER_CPU_AVX2, 4);
CONSTANT(PLACER_CPU_FMA, 8);
CONSTANT(PLACER_CPU_AVX512F, 16);
CONSTANT(PLACER_CPU_SVE, 32);

MAY_GROW(placer_call, 120);
FIELD(placer_call, block, 8, 24);
FIELD(placer_call, step, 32, 8);
FIELD(placer_call, parameters, 40, 8);
FIELD(placer_call, model_parameters, 48, 8);
FIELD(placer_call, observation, 56, 8);
FIELD(placer_call, previous_observation, 64, 8);
FIELD(placer_call, control, 72, 8);
FIELD(placer_call, previous, 80, 8);
FIELD(placer_call, state, 88, 8);
FIELD(placer_call, noise, 96, 8);
FIELD(placer_call, values, 104, 8);
FIELD(placer_call, log_density, 112, 8);

MAY_GROW(placer_adjoint, 56);
FIELD(placer_adjoint, values, 8, 8);
FIELD(placer_adjoint, log_density, 16, 8);
FIELD(placer_adjoint, previous, 24, 8);
FIELD(placer_adjoint, state, 32, 8);
FIELD(placer_adjoint, parameters, 40, 8);
FIELD(placer_adjoint, model_parameters, 48, 8);

FIXED(placer_operation, 16);
FIELD(placer_operation, forward, 0, 8);
FIELD(placer_operation, backward, 8, 8);

MAY_GROW(placer_model, 112);
FIELD(placer_model, dimensions, 8, 24);
FIELD(placer_model, transition_noise, 32, 8);
FIELD(placer_model, observation_noise, 40, 8);
FIELD(placer_model, transition_sample, 48, 16);
FIELD(placer_model, transition_density, 64, 16);
FIELD(placer_model, observation_sample, 80, 16);
FIELD(placer_model, observation_density, 96, 16);

MAY_GROW(placer_moments, 80);
FIELD(placer_moments, structure, 8, 8);
FIELD(placer_moments, transition_mean, 16, 16);
FIELD(placer_moments, transition_factor, 32, 16);
FIELD(placer_moments, observation_mean, 48, 16);
FIELD(placer_moments, observation_factor, 64, 16);

MAY_GROW(placer_series, 32);
FIELD(placer_series, steps, 8, 8);
FIELD(placer_series, observations, 16, 8);
FIELD(placer_series, controls, 24, 8);

MAY_GROW(placer_exact, 16);
FIELD(placer_exact, log_likelihood, 8, 8);

CONSTANT(PLACER_CONSTANT_TRANSITION_FACTOR, 1);
CONSTANT(PLACER_CONSTANT_OBSERVATION_FACTOR, 2);
CONSTANT(PLACER_LINEAR_OBSERVATION, 4);

MAY_GROW(placer_proposal, 64);
FIELD(placer_proposal, noise, 8, 8);
FIELD(placer_proposal, sample, 16, 16);
FIELD(placer_proposal, density, 32, 16);
FIELD(placer_proposal, look_ahead, 48, 16);

MAY_GROW(placer_resample_call, 136);
FIELD(placer_resample_call, block, 8, 24);
FIELD(placer_resample_call, dimension, 32, 8);
FIELD(placer_resample_call, step, 40, 8);
FIELD(placer_resample_call, active, 48, 4);
FIELD(placer_resample_call, backward_follows, 52, 4);
FIELD(placer_resample_call, parameters, 56, 8);
FIELD(placer_resample_call, positions, 64, 8);
FIELD(placer_resample_call, log_weights, 72, 8);
FIELD(placer_resample_call, weights, 80, 8);
FIELD(placer_resample_call, random, 88, 8);
FIELD(placer_resample_call, parallel, 96, 8);
FIELD(placer_resample_call, workspace, 104, 8);
FIELD(placer_resample_call, new_positions, 112, 8);
FIELD(placer_resample_call, ancestors, 120, 8);
FIELD(placer_resample_call, new_log_weights, 128, 8);

MAY_GROW(placer_resample_adjoint, 48);
FIELD(placer_resample_adjoint, new_positions, 8, 8);
FIELD(placer_resample_adjoint, new_log_weights, 16, 8);
FIELD(placer_resample_adjoint, positions, 24, 8);
FIELD(placer_resample_adjoint, log_weights, 32, 8);
FIELD(placer_resample_adjoint, parameters, 40, 8);

MAY_GROW(placer_resampler, 40);
FIELD(placer_resampler, workspace_size, 8, 8);
FIELD(placer_resampler, forward, 16, 8);
FIELD(placer_resampler, backward, 24, 8);
FIELD(placer_resampler, scratch_size, 32, 8);

MAY_GROW(placer_step_call, 80);
FIELD(placer_step_call, count, 8, 8);
FIELD(placer_step_call, iteration, 16, 8);
FIELD(placer_step_call, rate_scale, 24, 8);
FIELD(placer_step_call, loss, 32, 8);
FIELD(placer_step_call, gradient, 40, 8);
FIELD(placer_step_call, point, 48, 8);
FIELD(placer_step_call, state, 56, 8);
FIELD(placer_step_call, evaluate, 64, 8);
FIELD(placer_step_call, host, 72, 8);

MAY_GROW(placer_optimizer, 24);
FIELD(placer_optimizer, state_count, 8, 8);
FIELD(placer_optimizer, step, 16, 8);

#ifdef PLACER_COORDINATES_ID /* since 1.1 */
CONSTANT(PLACER_ANGLE, 1);
CONSTANT(PLACER_DISCRETE, 2);
CONSTANT(PLACER_NOT_DISCRETE, 4);
CONSTANT(PLACER_NON_NEGATIVE, 8);
MAY_GROW(placer_coordinate, 24);
FIELD(placer_coordinate, properties, 8, 8);
FIELD(placer_coordinate, name, 16, 8);
MAY_GROW(placer_coordinates, 24);
FIELD(placer_coordinates, state, 8, 8);
FIELD(placer_coordinates, observation, 16, 8);
CONSTANT(PLACER_RESAMPLER_NAME, 32);
MAY_GROW(placer_value, 72);
FIELD(placer_value, resampler, 56, 8);
FIELD(placer_value, resampler_parameters, 64, 8);
MAY_GROW(placer_call, 144);
FIELD(placer_call, time, 120, 8);
FIELD(placer_call, dt, 128, 8);
FIELD(placer_call, covariates, 136, 8);
MAY_GROW(placer_adjoint, 64);
FIELD(placer_adjoint, score, 56, 8);
MAY_GROW(placer_series, 48);
FIELD(placer_series, times, 32, 8);
FIELD(placer_series, covariates, 40, 8);
MAY_GROW(placer_proposal, 72);
FIELD(placer_proposal, passes_score, 64, 4);
CONSTANT(PLACER_LINEAR, 0);
CONSTANT(PLACER_PIECEWISE_CONSTANT, 1);
MAY_GROW(placer_covariates, 64);
FIELD(placer_covariates, count, 8, 8);
FIELD(placer_covariates, names, 16, 8);
FIELD(placer_covariates, rows, 24, 8);
FIELD(placer_covariates, times, 32, 8);
FIELD(placer_covariates, values, 40, 8);
FIELD(placer_covariates, interpolation, 48, 4);
FIELD(placer_covariates, stand_in, 56, 8);
MAY_GROW(placer_timing, 40);
FIELD(placer_timing, typical_dt, 8, 8);
FIELD(placer_timing, covariate_count, 16, 8);
FIELD(placer_timing, covariate_names, 24, 8);
FIELD(placer_timing, typical_covariates, 32, 8);
#endif
/* NOLINTEND(bugprone-sizeof-expression) */
