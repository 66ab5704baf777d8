// The Kalman filter's log-likelihood and its gradient, accurate whatever the scales.
//
// A vague prior or a sharp observation makes the update cancel most digits of the covariance. Even
// a square-root filter loses them where a vague direction is no coordinate axis. So the filter
// tracks its round-off, and where doubles will not do, it starts again and takes the steps up to
// there in 512 bits. As a rule those are only the first few.
#pragma once

#include <algorithm>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <optional>
#include <vector>

#include "kalman_step.hpp"
#include "round_off.hpp"

namespace placer::kalman {

using Parameters = System<Parameter>;  // covariances are Cholesky factors
using Precise = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<512, boost::multiprecision::digit_base_2>>;

// The filter over some consecutive steps, in one type. It keeps only its beliefs for the gradient.
template <class T>
class Stretch {
 public:
  Stretch(const Parameters& p, const Series& series, size_t first, Belief<T> before)
      : parameters_(p),
        series_(series),
        system_{read(p.transition),
                read(p.observation),
                covariance(p.transition_cov),
                covariance(p.observation_cov),
                read(p.initial_mean),
                covariance(p.initial_cov),
                series.controls.stride != 0 ? read(p.control) : Matrix<T>(p.transition.rows(), 0)},
        next_(first),
        belief_(std::move(before)) {}

  size_t next() const { return next_; }
  const Belief<T>& belief() const { return belief_; }
  double log_likelihood() const { return log_likelihood_; }

  // Returns false, and stops there, at a step that is not accurate.
  bool run_to(size_t end, RoundOff& round_off) {
    for (; next_ < end; ++next_) {
      FilterStep<T> step(system_, belief_, series_, next_);
      if (!round_off.accepts(step)) return false;
      log_likelihood_ += step.log_likelihood;
      if (series_.wants_gradient) history_.push_back(std::move(belief_));
      belief_ = std::move(step.filtered);
    }
    return true;
  }

  // Adds to the parameters' adjoints, and returns the adjoint of the belief before the stretch.
  BeliefAdjoint<T> pull_back(BeliefAdjoint<T> adjoint) const {
    using Member = Matrix<T> System<Matrix<T>>::*;
    using S = System<Matrix<T>>;
    S by;
    for (const Member member :
         {&S::transition, &S::observation, &S::transition_cov, &S::observation_cov,
          &S::initial_mean, &S::initial_cov, &S::control}) {
      by.*member = Matrix<T>((system_.*member).rows(), (system_.*member).columns());
    }
    size_t step = next_;
    for (auto last = history_.rbegin(); last != history_.rend(); ++last) {
      FilterStep<T>(system_, *last, series_, --step).pull_back(system_, *last, adjoint, by);
    }
    add(parameters_.transition, by.transition);
    add(parameters_.observation, by.observation);
    add(parameters_.initial_mean, by.initial_mean);
    add(parameters_.control, by.control);
    add_through_factor(parameters_.transition_cov, by.transition_cov);
    add_through_factor(parameters_.observation_cov, by.observation_cov);
    add_through_factor(parameters_.initial_cov, by.initial_cov);
    return adjoint;
  }

 private:
  static Matrix<T> read(const Parameter& parameter) {
    return converted<T>(parameter.matrix<double>());
  }
  static Matrix<T> lower(Matrix<T> a) {
    for (size_t i = 0; i < a.rows(); ++i) std::fill(a[i].begin() + i + 1, a[i].end(), T(0));
    return a;
  }
  static Matrix<T> covariance(const Parameter& parameter) {
    const Matrix<T> factor = lower(read(parameter));
    return product(factor, transpose(factor));
  }

  static void add(const Parameter& parameter, const Matrix<T>& gradient) {
    double* total = parameter.adjoints();
    if (total == nullptr) return;
    for (const T& entry : gradient.entries()) *total++ += static_cast<double>(entry);
  }
  // A gradient G by L L' is 2 G L by L.
  static void add_through_factor(const Parameter& parameter, const Matrix<T>& twice) {
    if (parameter.adjoints() == nullptr) return;
    add(parameter, lower(product(twice, lower(read(parameter)))));
  }

  const Parameters& parameters_;
  const Series& series_;
  System<Matrix<T>> system_;
  size_t next_;
  Belief<T> belief_;
  std::vector<Belief<T>> history_;  // before each step
  double log_likelihood_ = 0;
};

// NaN if even the precise type will not do.
inline double log_likelihood(const Parameters& p, const Series& series) {
  const size_t size = p.transition.rows();
  for (size_t precise_steps = 0;;) {
    RoundOff round_off(p.transition.matrix<double>());
    std::optional<Stretch<Precise>> head;
    Belief<double> between;
    if (precise_steps != 0) {
      head.emplace(p, series, 0, Belief<Precise>());
      if (!head->run_to(precise_steps, round_off)) return no_default;
      between = {converted<double>(head->belief().mean),
                 converted<double>(head->belief().covariance)};
    }
    Stretch<double> tail(p, series, precise_steps, std::move(between));
    if (!tail.run_to(series.steps, round_off)) {
      // Doubling bounds the work of all attempts together.
      precise_steps = std::min(series.steps, std::max(tail.next() + 1, 2 * precise_steps));
      continue;
    }
    if (series.wants_gradient) {
      const auto [score, information] = tail.pull_back({{size, 1}, {size, size}});
      if (head) head->pull_back({converted<Precise>(score), converted<Precise>(information)});
    }
    return (head ? head->log_likelihood() : 0) + tail.log_likelihood();
  }
}

}  // namespace placer::kalman
