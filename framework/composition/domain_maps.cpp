#include "framework/composition/domain_maps.hpp"

#include <algorithm>
#include <cmath>

namespace placer::host {
namespace {

constexpr double identity_reach = 1e100;
constexpr double exponential_reach = 100;  // scales from 4e-44 to 3e43
constexpr double tanh_reach = 15;          // 1 - tanh is 2e-13
constexpr double triangle_reach = 1e4;     // 1 - correlation is 5e-9

// (1 - tanh |u|) / 2, without cancellation.
double share_to_near_end(double free) { return 1 / (1 + std::exp(2 * std::abs(free))); }

}  // namespace

double IntervalMap::value(double free) const {
  double result = free;
  if (std::isfinite(lower) && std::isfinite(upper)) {
    const double gap = 2 * share_to_near_end(free) * (upper / 2 - lower / 2);
    result = free < 0 ? lower + gap : upper - gap;
  } else if (std::isfinite(lower)) {
    result = lower + std::exp(free);
  } else if (std::isfinite(upper)) {
    result = upper - std::exp(-free);
  }
  return std::min(std::max(result, std::nextafter(lower, upper)), std::nextafter(upper, lower));
}

double IntervalMap::slope(double free) const {
  if (std::isfinite(lower) && std::isfinite(upper)) {
    const double share = share_to_near_end(free);
    return 4 * share * (1 - share) * (upper / 2 - lower / 2);
  }
  if (std::isfinite(lower)) return std::exp(free);
  return std::isfinite(upper) ? std::exp(-free) : 1;
}

double IntervalMap::inverse(double value) const {
  if (std::isfinite(lower) && std::isfinite(upper)) {
    return (std::log(value - lower) - std::log(upper - value)) / 2;
  }
  if (std::isfinite(lower)) return std::log(value - lower);
  return std::isfinite(upper) ? -std::log(upper - value) : value;
}

double IntervalMap::reach() const {
  if (std::isfinite(lower) && std::isfinite(upper)) return tanh_reach;
  return std::isfinite(lower) || std::isfinite(upper) ? exponential_reach : identity_reach;
}

void FactorMap::factor(Span point, double* result) const {
  std::fill_n(result, side * side, 0.0);
  for (std::size_t i = 0; i < side; ++i) {
    const double* row = &point[i * (i + 1) / 2];
    const double scale = result[i * side + i] = std::exp(row[i]);
    for (std::size_t j = 0; j < i; ++j) result[i * side + j] = scale * row[j];
  }
}

std::vector<double> FactorMap::inverse(Span factor) const {
  std::vector<double> point;
  for (std::size_t i = 0; i < side; ++i) {
    const double scale = factor[i * side + i];
    for (std::size_t j = 0; j < i; ++j) point.push_back(factor[i * side + j] / scale);
    point.push_back(std::log(scale));
  }
  return point;
}

std::vector<double> FactorMap::reach() const {
  std::vector<double> reaches;
  for (std::size_t i = 0; i < side; ++i) {
    reaches.insert(reaches.end(), i, triangle_reach);
    reaches.push_back(exponential_reach);
  }
  return reaches;
}

void FactorMap::covariance(Span factor, double* result) const {
  for (std::size_t i = 0; i < side; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      double sum = 0;
      for (std::size_t k = 0; k <= j; ++k) sum += factor[i * side + k] * factor[j * side + k];
      result[i * side + j] = result[j * side + i] = sum;
    }
  }
}

void FactorMap::point_gradient(Span factor, Span gradient, double* result) const {
  for (std::size_t i = 0; i < side; ++i) {
    double through_scale = 0;
    for (std::size_t j = 0; j <= i; ++j)
      through_scale += gradient[i * side + j] * factor[i * side + j];
    for (std::size_t j = 0; j < i; ++j) *result++ = gradient[i * side + j] * factor[i * side + i];
    *result++ = through_scale;
  }
}

// From dS = dL L' + L dL': G = L'^-1 P L^-1 / 2, where P is the symmetric matrix whose lower
// triangle is that of L' (df/dL).
void FactorMap::covariance_gradient(Span factor, Span gradient, double* result) const {
  for (std::size_t i = 0; i < side; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      double sum = 0;
      for (std::size_t k = i; k < side; ++k) sum += factor[k * side + i] * gradient[k * side + j];
      result[i * side + j] = result[j * side + i] = sum / 2;
    }
  }
  // Solves L' x = b in place, for a row or a column.
  const auto solve = [&](double* x, std::size_t stride) {
    for (std::size_t i = side; i-- > 0;) {
      for (std::size_t k = i + 1; k < side; ++k)
        x[i * stride] -= factor[k * side + i] * x[k * stride];
      x[i * stride] /= factor[i * side + i];
    }
  };
  for (std::size_t column = 0; column < side; ++column) solve(result + column, side);
  for (std::size_t row = 0; row < side; ++row) solve(result + row * side, 1);
  for (std::size_t i = 0; i < side; ++i) {
    for (std::size_t j = 0; j < i; ++j) result[j * side + i] = result[i * side + j];  // to the bit
  }
}

}  // namespace placer::host
