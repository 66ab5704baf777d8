#include "framework/training/evaluator.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "framework/common/coordinates.hpp"
#include "framework/data/dates.hpp"
#include "framework/training/in_order.hpp"

namespace placer::host {

std::span<const double> BatchTotals::gradient_of(std::size_t filter) const {
  const std::size_t width = gradient.size() / objective.size();
  return std::span(gradient).subspan(filter * width, width);
}

std::vector<double> BatchTotals::mean_gradient() const {
  std::vector<double> mean(gradient_of(0).size());
  for (std::size_t filter = 0; filter < objective.size(); ++filter) {
    std::ranges::transform(mean, gradient_of(filter), mean.begin(), std::plus<>());
  }
  for (double& sum : mean) sum /= static_cast<double>(objective.size());
  return mean;
}

MeanEstimate estimate_mean(std::span<const double> samples) {
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  if (samples.size() < 2 || !std::isfinite(mean)) return {mean, not_known};
  // In units of the largest deviation, whose square may overflow.
  double largest = 0, squares = 0;
  for (const double sample : samples) largest = std::max(largest, std::abs(sample - mean));
  if (largest == 0) return {mean, 0};
  for (const double sample : samples) squares += std::pow((sample - mean) / largest, 2);
  return {mean, largest * std::sqrt(squares / (count - 1) / count)};
}

Evaluator::Evaluator(const Assembly& assembly, const Filter& filter, Team* team)
    : assembly_(assembly),
      filter_(filter),
      team_(team),
      held_out_(terms_of(assembly.parts.held_out)),
      test_(terms_of(assembly.parts.test)) {}

std::vector<Evaluator::Term> Evaluator::terms_of(const std::vector<ScoredSteps>& part) {
  std::vector<Term> terms;
  for (const auto [index, first_step, end_step] : part) {
    const Series& whole = assembly_.data->series[index];
    // An objective on true states counts only the part's own steps.
    Tensor& states = pieces_.emplace_back(first_steps(whole, end_step)).states;
    if (!states.empty()) std::fill(states.row(0), states.row(first_step), not_known);
    terms.push_back({&pieces_.back(), index, false});
    if (first_step == 0) continue;
    const Series& trained = assembly_.parts.training[index];
    const bool follows_training = first_step == trained.steps();
    terms.push_back(
        {follows_training ? &trained : &pieces_.emplace_back(first_steps(whole, first_step)), index,
         true});
  }
  return terms;
}

std::vector<Evaluator::Term> Evaluator::terms(DataPart part,
                                              const std::vector<std::size_t>& minibatch) const {
  if (part != DataPart::training) return part == DataPart::test ? test_ : held_out_;
  const std::vector<Series>& training = assembly_.parts.training;
  std::vector<Term> terms;
  const std::size_t count = minibatch.empty() ? training.size() : minibatch.size();
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t index = minibatch.empty() ? i : minibatch[i];
    terms.push_back({&training[index], index, false});
  }
  return terms;
}

void Evaluator::add(const Term& term, const Evaluation& evaluation, FilterRange range,
                    BatchTotals& totals) const {
  const bool maximises_elbo = filter_.settings().objective == Objective::elbo;
  for (std::size_t i = 0; i < range.count; ++i) {
    if (evaluation.impossible_step[i] >= 0 && std::isfinite(totals.log_likelihood[i])) {
      totals.impossible.push_back(
          {range.first + i, term.index, static_cast<std::size_t>(evaluation.impossible_step[i])});
    }
    if (!term.subtracted) {
      totals.log_likelihood[i] += evaluation.log_likelihood[i];
      totals.objective[i] += evaluation.objective[i];
      if (!totals.symptoms.empty()) totals.symptoms[i].add(evaluation.symptoms[i]);
    } else if (std::isfinite(evaluation.log_likelihood[i])) {
      totals.log_likelihood[i] -= evaluation.log_likelihood[i];
      if (maximises_elbo) totals.objective[i] -= evaluation.objective[i];
    }
  }
  std::ranges::transform(totals.gradient, evaluation.gradient.storage(), totals.gradient.begin(),
                         std::plus<>());
}

BatchTotals Evaluator::evaluate_share(const BatchJob& job, std::size_t rank,
                                      std::size_t ranks) const {
  const std::size_t batch = filter_.settings().batch, lanes = filter_.lanes();
  const std::size_t blocks = (batch + lanes - 1) / lanes;
  const auto start_of = [&](std::size_t r) { return std::min(r * blocks / ranks * lanes, batch); };
  const FilterRange range{start_of(rank), start_of(rank + 1) - start_of(rank)};

  BatchTotals totals;
  if (range.count == 0) return totals;
  totals.log_likelihood.resize(range.count);
  totals.objective.resize(range.count);
  totals.gradient.resize(job.gradient ? range.count * filter_.parameter_count() : 0);
  totals.symptoms.resize(job.watching != Watching::none ? range.count : 0);
  const std::vector<Term> all = terms(job.part, job.minibatch);
  compute_in_order(
      all.size(),
      [&](std::size_t i) {
        return filter_.evaluate(*all[i].series, job.parameters, {job.seed, job.epoch, all[i].index},
                                job.gradient, range, job.watching);
      },
      [&](std::size_t i, const Evaluation& evaluation) { add(all[i], evaluation, range, totals); });
  std::ranges::sort(totals.impossible, {}, &ImpossibleStep::filter);
  return totals;
}

BatchTotals Evaluator::evaluate(const BatchJob& job) const {
  if (team_ == nullptr) return evaluate_share(job, 0, 1);
  return share_batch(*team_, job,
                     [&](const BatchJob& own) { return evaluate_share(own, 0, team_->size()); });
}

std::optional<ExactLikelihood> Evaluator::exact(DataPart part, std::span<const double> parameters,
                                                bool gradient) const {
  const Component model = assembly_.model.component();
  const auto own_parameters = parameters.first(parameter_size(*model.instance));
  const std::vector<Term> all = terms(part, {});
  ExactLikelihood sum{0, std::vector<double>(gradient ? own_parameters.size() : 0)};
  bool known = true;
  compute_in_order(
      all.size(),
      [&](std::size_t i) {
        return exact_likelihood(model, own_parameters, *all[i].series, gradient);
      },
      [&](std::size_t i, const std::optional<ExactLikelihood>& one) {
        known = known && one.has_value();
        if (!one || (all[i].subtracted && !std::isfinite(one->log_likelihood))) return;
        sum.log_likelihood += all[i].subtracted ? -one->log_likelihood : one->log_likelihood;
        std::ranges::transform(sum.gradient, one->gradient, sum.gradient.begin(), std::plus<>());
      });
  return known ? std::optional(sum) : std::nullopt;
}

std::string Evaluator::describe_step(std::size_t index, std::size_t step) const {
  const Series& series = assembly_.data->series[index];
  std::string place = fmt::format("step {} (counted from 0; observation {}", step, step + 1);
  if (!series.times.empty()) {
    const double time = series.times[step];
    place += series.times_are_dates ? ", " + format_date(time) : fmt::format(", time {}", time);
  }
  place += ")";
  if (assembly_.data->series.size() > 1) {
    place += series.name.empty() ? fmt::format(" of series {}", index)
                                 : fmt::format(" of series '{}'", series.name);
  }
  return place;
}

std::string Evaluator::describe_impossible(const BatchTotals& totals) const {
  const ImpossibleStep first = *std::ranges::min_element(
      totals.impossible, {}, [](const auto& place) { return std::pair(place.series, place.step); });
  const Coordinates marks = observation_coordinates(*assembly_.model.abi());
  const Tensor& observations = assembly_.data->series[first.series].observations;
  std::string reason;
  for (std::size_t k = 0; k < observations.shape(1) && reason.empty(); ++k) {
    const double y = observations.row(first.step)[k];
    if (marks.is_non_negative(k) && y < 0) reason = fmt::format(", since {} is negative", y);
    if (marks.is_discrete(k) && y > std::floor(y))
      reason = fmt::format(", since {} is not a whole number", y);
  }
  return fmt::format(
      "the log-likelihood is -inf in {} of {} filters: the observation at {} is impossible for "
      "every particle{}",
      totals.impossible.size(), totals.objective.size(), describe_step(first.series, first.step),
      reason);
}

}  // namespace placer::host
