// A model returns three distributions:
//
//   auto initial(const Step& step) const;
//   auto transition(const State& previous, const Step& step) const;
//   auto observation(const State& state, const Step& step) const;
//
// It may also have its exact log-likelihood, NaN where that is out of reach, in one of two forms:
//
//   template <class T> T exact_log_likelihood(const Series& series) const;
//   double exact_log_likelihood(const Series& series) const;  // adds to Parameter::adjoints()
#pragma once

#include <placer/abi/model.h>

#include <placer/autodiff/rows.hpp>
#include <placer/core/coordinates.hpp>
#include <placer/detail/operation.hpp>
#include <placer/distributions.hpp>
#include <placer/math.hpp>

namespace placer {

// The data of an exact likelihood.
struct Series {
  size_t steps;                                   // the length of the series
  Rows<const double> observations;                // a row for each step; NaN where missing
  Rows<const double> controls;                    // a row for each step
  bool wants_gradient;                            // if false, `Parameter::adjoints()` is null
  const double* times = nullptr;                  // behind `time` and `dt`
  const placer_covariates* covariates = nullptr;  // the table behind `covariate`

  // The `time` and the `dt` of a step, as in `Step`.
  double time(size_t step) const {
    return times != nullptr ? times[step] : static_cast<double>(step);
  }
  double dt(size_t step) const { return step == 0 ? 0 : time(step) - time(step - 1); }
  // A covariate at any time, as in `Step`.
  double covariate(std::string_view name, double at) const {
    return detail::covariate_at(covariates, name, at);
  }
};

namespace detail {
struct ModelBinding;
}

// The base of every model. Set its data members in the constructor or in `configure`.
class Model : public Plugin {
 public:
  using Binding = detail::ModelBinding;

  // The lengths of the state, the observation and the control.
  placer_dimensions dimensions{.state = 1, .observation = 1, .control = 0};
  // How many normal numbers one draw of a state takes; 0 means one for each coordinate.
  size_t transition_noise = 0;
  // The same for one draw of an observation.
  size_t observation_noise = 0;
  // What proposals may rely on: any of `PLACER_LINEAR_OBSERVATION`,
  // `PLACER_CONSTANT_TRANSITION_FACTOR` and `PLACER_CONSTANT_OBSERVATION_FACTOR`, joined with `|`.
  std::uint64_t structure = 0;
  // Make it false if the noise is singular at these settings.
  bool has_transition_density = true;
  // Make it false if `exact_log_likelihood` does not cover these settings.
  bool has_exact_likelihood = true;
  // What the distributions do not show, such as `state_coordinates[2] = {.name = "heading",
  // .angle = true}`.
  CoordinateDeclarations state_coordinates;
  // The same for the components of the observation.
  CoordinateDeclarations observation_coordinates;
  // The covariates that it reads, each with a typical value. Data that lack one are then refused
  // before the run. `placer check` uses these values, and 1 for any other covariate.
  std::map<std::string, double> needed_covariates;
  // A typical time between observations, for `placer check`.
  double typical_dt = 1;

  // The operations as the host sees them, for code that is generic in the model.
  const placer_model& operations() const { return operations_; }
  // The first argument of each of those operations.
  const placer_instance* instance() const { return detail::Access::instance(*this); }

 private:
  friend struct detail::ModelBinding;
  placer_model operations_{};
  placer_moments moments_{};
  placer_exact exact_{};
  detail::CoordinateList state_coordinate_list_, observation_coordinate_list_;
  placer_coordinates coordinate_table_{};
  placer_timing timing_{};
  std::vector<const char*> covariate_names_;
  std::vector<double> typical_covariates_;
};

namespace detail {

struct ModelBinding {
  static constexpr std::uint32_t kind = PLACER_MODEL;

  static Signature signature(const Model& m, op::TransitionSample /*tag*/) {
    return {
        .previous = m.dimensions.state, .noise = m.transition_noise, .values = m.dimensions.state};
  }
  static Signature signature(const Model& m, op::TransitionDensity /*tag*/) {
    return {.previous = m.dimensions.state, .state = m.dimensions.state, .log_density = true};
  }
  static Signature signature(const Model& m, op::TransitionMean /*tag*/) {
    return {.previous = m.dimensions.state, .values = m.dimensions.state};
  }
  static Signature signature(const Model& m, op::TransitionFactor /*tag*/) {
    return {.previous = m.dimensions.state, .values = square(m.dimensions.state)};
  }
  static Signature signature(const Model& m, op::ObservationSample /*tag*/) {
    return {.state = m.dimensions.state,
            .noise = m.observation_noise,
            .values = m.dimensions.observation};
  }
  static Signature signature(const Model& m, op::ObservationDensity /*tag*/) {
    return {.state = m.dimensions.state, .log_density = true};
  }
  static Signature signature(const Model& m, op::ObservationMean /*tag*/) {
    return {.state = m.dimensions.state, .values = m.dimensions.observation};
  }
  static Signature signature(const Model& m, op::ObservationFactor /*tag*/) {
    return {.state = m.dimensions.state, .values = square(m.dimensions.observation)};
  }

  template <class Tag, class... Tags>
  static constexpr bool one_of = (std::is_same_v<Tag, Tags> || ...);

  template <class Tag, class D>
  static void use(const D& distribution, Clouds& clouds) {
    if constexpr (one_of<Tag, op::TransitionSample, op::ObservationSample>) {
      clouds.values = distribution.sample(clouds.noise);
    } else if constexpr (one_of<Tag, op::TransitionMean, op::ObservationMean>) {
      clouds.values = distribution.mean();
    } else if constexpr (one_of<Tag, op::TransitionFactor, op::ObservationFactor>) {
      clouds.values = distribution.factor().entries();
    } else if constexpr (one_of<Tag, op::TransitionDensity>) {
      clouds.log_density = distribution.log_density(clouds.state);
    } else {
      const State observed(clouds.step.observation.begin(), clouds.step.observation.end());
      for (const Real component : observed) {
        if (is_missing(component)) continue;
        clouds.log_density = distribution.log_density(observed);
        break;
      }
    }
  }

  template <class P, class Tag>
  static void run(const P& model, Tag /*tag*/, Clouds& clouds) {
    if constexpr (one_of<Tag, op::ObservationSample, op::ObservationDensity, op::ObservationMean,
                         op::ObservationFactor>) {
      use<Tag>(as_vector_distribution(model.observation(clouds.state, clouds.step)), clouds);
    } else if (clouds.previous.empty()) {
      use<Tag>(as_vector_distribution(model.initial(clouds.step)), clouds);
    } else {
      use<Tag>(as_vector_distribution(model.transition(clouds.previous, clouds.step)), clouds);
    }
  }

  template <class P>
  static double exact(const P& model, const Series& series, const double* parameters,
                      Span<double> gradient) {
    for (double& entry : gradient) entry = 0;
    if constexpr (requires { model.exact_log_likelihood(series); }) {
      const ParameterScope scope(parameters, gradient.data());
      return model.exact_log_likelihood(series);
    } else {
      if (!series.wants_gradient) {
        const ParameterScope scope(parameters);
        return model.template exact_log_likelihood<double>(series);
      }
      Tape tape;
      const Vector<Var> inputs = tape.inputs({parameters, gradient.size()});
      const ParameterScope scope(parameters, nullptr, 1, inputs.data());
      const Var result = model.template exact_log_likelihood<Var>(series);
      tape.seed(result, 1);
      tape.sweep();
      for (size_t p = 0; p < gradient.size(); ++p) gradient[p] = tape.adjoint(inputs[p]);
      return value(result);
    }
  }

  template <class P>
  static placer_status exact_for_host(const placer_instance* self, const placer_series* given,
                                      const double* parameters, double* result, double* gradient,
                                      placer_error* error) {
    return guarded(error, [&] {
      const P& model = plugin_of<P>(self);
      const placer_series data = whole(given);
      const Series series{data.steps,
                          {data.observations, data.steps, model.dimensions.observation},
                          {data.controls, data.steps, model.dimensions.control},
                          gradient != nullptr,
                          data.times,
                          data.covariates};
      const size_t count = gradient != nullptr ? Access::parameter_size(model) : 0;
      *result = exact(model, series, parameters, {gradient, count});
    });
  }

  // An operation that exists only if the distributions have what it needs.
  template <class P, class Tag, bool Possible>
  static placer_operation optional() {
    if constexpr (Possible) {
      return make_operation<P, Tag>();
    } else {
      return {};
    }
  }

  template <class P>
  static void bind(P& plugin, const placer_setup& /*setup*/) {
    using First = decltype(plugin.initial(Step()));
    using Next = decltype(plugin.transition(State(), Step()));
    using Seen = decltype(plugin.observation(State(), Step()));
    static_assert(HasDensity<Seen>, "the observation's distribution needs a log_density");
    Model& model = plugin;
    if (model.transition_noise == 0) model.transition_noise = model.dimensions.state;
    if (model.observation_noise == 0) model.observation_noise = model.dimensions.observation;

    model.operations_ = {
        sizeof(placer_model),
        model.dimensions,
        model.transition_noise,
        model.observation_noise,
        make_operation<P, op::TransitionSample>(),
        optional<P, op::TransitionDensity, HasDensity<First> && HasDensity<Next>>(),
        make_operation<P, op::ObservationSample>(),
        make_operation<P, op::ObservationDensity>()};
    if (!model.has_transition_density) model.operations_.transition_density = {};
    Access::offer(model, PLACER_MODEL_ID, &model.operations_);

    model.moments_ = {sizeof(placer_moments),
                      model.structure,
                      optional<P, op::TransitionMean, HasMean<First> && HasMean<Next>>(),
                      optional<P, op::TransitionFactor, HasFactor<First> && HasFactor<Next>>(),
                      optional<P, op::ObservationMean, HasMean<Seen>>(),
                      optional<P, op::ObservationFactor, HasFactor<Seen>>()};
    Access::offer(model, PLACER_MOMENTS_ID, &model.moments_);

    model.coordinate_table_ = {sizeof(placer_coordinates),
                               model.state_coordinate_list_.describe(
                                   "state_coordinates", model.dimensions.state,
                                   model.state_coordinates, state_properties<First, Next>),
                               model.observation_coordinate_list_.describe(
                                   "observation_coordinates", model.dimensions.observation,
                                   model.observation_coordinates, drawn_properties<Seen>)};
    Access::offer(model, PLACER_COORDINATES_ID, &model.coordinate_table_);

    for (const auto& [name, typical] : model.needed_covariates) {
      model.covariate_names_.push_back(name.c_str());
      model.typical_covariates_.push_back(typical);
    }
    model.timing_ = {sizeof(placer_timing), model.typical_dt, model.covariate_names_.size(),
                     model.covariate_names_.data(), model.typical_covariates_.data()};
    Access::offer(model, PLACER_TIMING_ID, &model.timing_);

    if constexpr (
        requires(Series s) { plugin.exact_log_likelihood(s); } ||
        requires(Series s) { plugin.template exact_log_likelihood<double>(s); }) {
      model.exact_ = {sizeof(placer_exact), exact_for_host<P>};
      if (model.has_exact_likelihood) Access::offer(model, PLACER_EXACT_ID, &model.exact_);
    }
  }
};

}  // namespace detail
}  // namespace placer
