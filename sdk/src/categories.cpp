#include <placer/distributions/categories.hpp>
#include <placer/distributions/counts.hpp>
#include <placer/distributions/mixture.hpp>

#include "densities.hpp"

namespace placer {
namespace {

// NaN throughout if one weight is at fault.
State as_probabilities(const State& weights) {
  if (weights.empty()) throw std::length_error("a choice among outcomes has no weights");
  Real total;
  for (const Real weight : weights) total += detail::only_if(weight >= 0, weight);
  return weights / total;
}

// The chance of each exit, and last that of staying.
State exit_chances(const State& rates, double dt) {
  const Real hazard = sum(rates) * dt;
  const Real leaving_per_hazard =
      select(hazard < 1e-5, 1 - hazard * (0.5 - hazard / 6), -expm1(-hazard) / hazard);
  State chances = rates * (dt * leaving_per_hazard);
  chances.push_back(exp(-hazard));
  return chances;
}

}  // namespace

Real pick(Real index, const State& choices) {
  Real result = detail::not_a_number;
  for (size_t k = 0; k < choices.size(); ++k) {
    result = select(index == static_cast<double>(k), choices[k], result);
  }
  return result;
}

State pick_row(Real index, const Matrix<Real>& rows) {
  return tabulate(rows.columns(), [&](size_t j) { return pick(index, rows.column(j)); });
}

Categorical::Categorical(const State& weights) : probabilities_(as_probabilities(weights)) {}

Categorical Categorical::from_logits(const State& logits) {
  State logarithms = log_normalise(logits);
  Categorical result(exp(logarithms));
  result.logarithms_ = std::move(logarithms);
  return result;
}

// The level is scaled by the last sum, so that round-off never draws an impossible outcome.
Real Categorical::sample(Real noise) const {
  const State cdf = cumulative_sum(stop_gradient(probabilities_));
  const Real level = max(normal_cdf(stop_gradient(noise)), 1e-300) * cdf.back();
  Real outcome = detail::only_if(level > 0, 0);
  for (size_t k = 0; k + 1 < cdf.size(); ++k) outcome += (cdf[k] < level).truth;
  detail::add_score([&] { return log_density(outcome); });
  return outcome;
}

Real Categorical::log_density(Real x) const {
  return detail::log_density_where(
      probabilities_[0] >= 0, detail::is_count(x) && x < static_cast<double>(probabilities_.size()),
      logarithms_.empty() ? log(pick(x, probabilities_)) : pick(x, logarithms_));
}

Real Categorical::mean() const {
  return dot(probabilities_,
             tabulate(probabilities_.size(), [](size_t k) { return static_cast<double>(k); }));
}

Real Categorical::deviation() const {
  const Real centre = mean();
  return sqrt(dot(probabilities_, tabulate(probabilities_.size(), [&](size_t k) {
                    return square(static_cast<double>(k) - centre);
                  })));
}

Multinomial::Multinomial(Real trials, const State& weights)
    : trials_(stop_gradient(trials)),
      probabilities_(as_probabilities(weights)),
      size_(weights.size()) {}

EulerMultinomial::EulerMultinomial(Real occupants, const State& rates, double dt)
    : Multinomial(occupants, exit_chances(rates, dt)) {
  size_ = rates.size();
}

State Multinomial::sample(const State& noise) const {
  const size_t last = probabilities_.size() - 1;
  State from_here_on = probabilities_;
  for (size_t k = last; k-- > 0;) from_here_on[k] += from_here_on[k + 1];
  State counts;
  Real left = trials_;
  for (size_t k = 0; k < last; ++k) {
    const Condition none = from_here_on[k] == 0;
    const Real inverse = 1 / from_here_on[k];
    const Binomial share(left, select(none, 0, probabilities_[k] * inverse),
                         select(none, 1, from_here_on[k + 1] * inverse));
    counts.push_back(share.sample(noise[k]));
    left -= counts.back();
  }
  if (counts.size() < size_) counts.push_back(left);
  return counts;
}

// What is missing or not counted forms one outcome.
Real Multinomial::log_density(const State& counts) const {
  detail::same_size(size_, counts.size());
  Real total = -detail::log_poisson(trials_, trials_);
  Real others = trials_;
  Real chance_of_others;
  Condition possible{1};
  for (size_t k = 0; k < probabilities_.size(); ++k) {
    if (k == size_ || is_missing(counts[k])) {
      chance_of_others += probabilities_[k];
      continue;
    }
    const Real count = stop_gradient(counts[k]);
    possible = possible && detail::is_count(count);
    total += detail::log_poisson(count, trials_ * probabilities_[k]);
    others -= count;
  }
  return detail::log_density_where(detail::is_count(trials_) && probabilities_[0] >= 0,
                                   possible && others >= 0,
                                   total + detail::log_poisson(others, trials_ * chance_of_others));
}

State Multinomial::mean() const {
  return tabulate(size_, [&](size_t k) { return trials_ * probabilities_[k]; });
}

namespace detail {

ScoreOnlyWhere::ScoreOnlyWhere(Condition condition) : condition_(condition) {
  if (Frame::wants_score()) before_ = std::exchange(Frame::current().score, 0);
}

void ScoreOnlyWhere::close() const {
  if (!Frame::wants_score()) return;
  Real& score = Frame::current().score;
  score = before_ + select(condition_, score, 0);
}

State select_all(Condition condition, const State& a, const State& b) {
  return tabulate(same_size(a.size(), b.size()),
                  [&](size_t k) { return select(condition, a[k], b[k]); });
}

}  // namespace detail
}  // namespace placer
