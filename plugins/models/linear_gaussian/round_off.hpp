// A running estimate of the Kalman filter's round-off.
//
// A small error E in the covariance moves as the covariance itself does: to A E A', and then to
// J E J'. Each step adds the rounding of its own sums, which is in proportion to their terms and
// not to what is left when they cancel. The error matters where it is not small beside F.
#pragma once

#include <limits>

#include "kalman_step.hpp"

namespace placer::kalman {

class RoundOff {
 public:
  explicit RoundOff(const Matrix<double>& transition)
      : transition_(transition), error_(transition.rows(), transition.rows()) {}

  // Follows the step, and says whether its term of the log-likelihood is accurate.
  template <class T>
  bool accepts(const FilterStep<T>& step) {
    const auto unit = static_cast<double>(std::numeric_limits<T>::epsilon()) / 2;
    const Vector<double> variances = diagonal(step.predicted.covariance);
    if (!step.first) {
      error_ = sandwich(transition_, error_);
      for (size_t i = 0; i < variances.size(); ++i) {
        error_(i, i) += unit * size_of_terms(transition_[i], last_variances_);
      }
    }
    for (size_t i = 0; i < variances.size(); ++i) {
      error_(i, i) += unit * variances[i] + mean_error(unit, step.predicted.mean(i, 0));
    }

    const Matrix<double> observation = converted<double>(step.observation);
    const Matrix<double> precision = converted<double>(step.precision);
    double inversion = 0;  // the relative error of F^-1, and so of the gain
    for (size_t k = 0; k < observation.rows(); ++k) {
      const double terms =
          size_of_terms(observation[k], variances) + static_cast<double>(step.noise(k, k));
      inversion = max(inversion, unit * terms * precision(k, k));
    }
    const double inherited = dot(precision.entries(), sandwich(observation, error_).entries());

    error_ = complement_sandwich(converted<double>(step.gain), observation, error_);
    for (size_t i = 0; i < variances.size(); ++i) {
      const T move = step.filtered.mean(i, 0) - step.predicted.mean(i, 0);
      error_(i, i) += inversion * variances[i] + mean_error(inversion, move);
    }
    last_variances_ = diagonal(step.filtered.covariance);
    const auto components = static_cast<double>(observation.rows());
    return inversion <= tolerance && abs(inherited) <= tolerance * components &&
           step.log_likelihood < infinity && (components == 0 || inversion > 0);
  }

 private:
  static constexpr double tolerance = 1e-9;       // relative, in a predicted variance
  static constexpr double mean_tolerance = 1e-8;  // in standard deviations

  template <class T>
  static Vector<double> diagonal(const Matrix<T>& a) {
    return tabulate(a.rows(), [&](size_t i) { return abs(static_cast<double>(a(i, i))); });
  }

  // Of row P row', if nothing cancelled.
  static double size_of_terms(Span<const double> row, const Vector<double>& variances) {
    double total = 0;
    for (size_t j = 0; j < row.size(); ++j) {
      if (row[j] != 0) total += square(row[j]) * variances[j];
    }
    return total;
  }

  // The square of an error in the mean moves as E does, and is scaled to share its tolerance.
  template <class T>
  static double mean_error(double relative, const T& mean) {
    return tolerance * square(relative * static_cast<double>(mean) / mean_tolerance);
  }

  Matrix<double> transition_, error_;
  Vector<double> last_variances_;
};

}  // namespace placer::kalman
