#include "framework/training/trainer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/training/schedule.hpp"
#include "framework/training/stopwatch.hpp"

namespace placer::host {
namespace {

bool all_finite(std::span<const double> numbers) {
  return std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); });
}

bool usable(const Loss& loss) { return std::isfinite(loss.value) && all_finite(loss.gradient); }

bool is_due(std::size_t epoch, std::size_t every) { return every > 0 && epoch % every == 0; }

void add_to(std::vector<double>& sum, const std::vector<double>& terms) {
  sum.resize(terms.size());
  std::ranges::transform(sum, terms, sum.begin(), std::plus<>());
}

void append_epoch(NamedTensors& history, const NamedTensors& epoch) {
  for (auto [name, tensor] : epoch) {
    Shape as_row = tensor.shape();
    as_row.insert(as_row.begin(), 1);
    tensor.resize(as_row);
    append_rows(history[name], tensor);
  }
}

template <class Part>
const Part& required(const std::optional<Part>& part) {
  if (!part) throw std::logic_error("training needs an optimizer");
  return *part;
}

}  // namespace

NamedTensors all_by_name(const ParameterSpace& space, std::span<const double> values) {
  NamedTensors named;
  for (const Parameter& parameter : space.parameters()) {
    named[parameter.name] = parameter.slice(values);
  }
  return named;
}

NamedTensors learned_by_name(const ParameterSpace& space, std::span<const double> values) {
  NamedTensors named;
  for (const Parameter& parameter : space.parameters()) {
    if (parameter.learned) named[parameter.name] = parameter.slice(values);
  }
  return named;
}

// An epoch in the making.
struct Trainer::Epoch {
  TrainingCheckpoint state;
  // Sums over the minibatches: by filter, by filter, and by the user's values.
  std::vector<double> log_likelihood, objective, gradient;
  std::string problem;  // why a step was skipped
  double seconds = 0;
  double exact = not_known;
  double held_out = not_known;
};

Trainer::Trainer(const Plan& plan, const Assembly& assembly, const Evaluator& evaluator,
                 RunRecord& record, Warn warn)
    : plan_(plan),
      settings_(required(plan.training)),
      assembly_(assembly),
      optimizer_(required(assembly.optimizer)),
      evaluator_(evaluator),
      history_(record.history),
      checkpoint_(record.checkpoint),
      warn_(std::move(warn)) {
  const std::vector<double>& start = assembly.space.initial_point();
  const std::size_t state_size = optimizer_state_size(optimizer_);
  if (checkpoint_.point.empty()) {
    checkpoint_ = {start, std::vector<double>(state_size), 0, start, 0, start};
  }
  if (checkpoint_.optimizer_state.size() != state_size) {
    throw RunError(
        "the checkpoint does not fit the optimizer, which has changed since it was saved; start "
        "again with --overwrite");
  }
}

bool Trainer::done() const {
  const std::size_t skipped = checkpoint_.skipped_in_a_row;
  if (skipped > 0 && (skipped >= settings_.max_skipped || skipped == settings_.epochs)) {
    throw RunError(fmt::format(
        "gave up after {} skipped {} in a row; {}", skipped, skipped == 1 ? "epoch" : "epochs",
        last_problem_.empty() ? "raise optimizer.max_skipped to try again" : last_problem_));
  }
  return checkpoint_.stopped_early || history_.epochs() >= settings_.epochs;
}

void Trainer::run_epoch() {
  Epoch epoch{checkpoint_};
  const Stopwatch stopwatch;
  const RandomKey order{plan_.seed, history_.epochs()};
  for (const auto& minibatch :
       minibatches(assembly_.parts.training.size(), settings_.minibatch, order)) {
    try {
      take_step(minibatch, epoch);
    } catch (const NumericalError& error) {
      epoch.problem = error.what();
      epoch.log_likelihood = epoch.objective = std::vector(plan_.filter.batch, not_known);
      epoch.gradient.assign(assembly_.space.size(), not_known);
    }
  }
  epoch.seconds = stopwatch.seconds();
  monitor(epoch);
  check_improvement(epoch);
  log(epoch);
}

BatchJob Trainer::job_at(std::span<const double> point,
                         const std::vector<std::size_t>& minibatch) const {
  const bool fixed =
      settings_.fixed_random_numbers || (optimizer_.traits() & PLACER_FIXED_RANDOM_NUMBERS) != 0;
  return {.parameters = assembly_.space.plugin_parameters(point),
          .seed = plan_.seed,
          .epoch = fixed ? 0 : history_.epochs(),
          .gradient = true,
          .minibatch = minibatch};
}

// Minus the mean objective. A minibatch's is scaled up, to estimate that of all the series.
Loss Trainer::loss_of(const BatchTotals& totals, std::span<const double> point,
                      std::size_t series) const {
  const double scale =
      -static_cast<double>(assembly_.parts.training.size()) / static_cast<double>(series);
  Loss loss{scale * estimate_mean(totals.objective).mean,
            assembly_.space.point_gradient(point, totals.mean_gradient())};
  for (double& component : loss.gradient) component *= scale;
  return loss;
}

// A line search may try absurd points. Where the numbers fail, it learns that and steps back.
Loss Trainer::trial_loss(std::span<const double> point,
                         const std::vector<std::size_t>& minibatch) const {
  Loss unusable{std::numeric_limits<double>::infinity(), std::vector<double>(point.size())};
  if (!all_finite(point)) return unusable;
  try {
    Loss loss = loss_of(evaluator_.evaluate(job_at(point, minibatch)), point, minibatch.size());
    if (usable(loss)) return loss;
  } catch (const NumericalError&) {
    return unusable;
  }
  return unusable;
}

void Trainer::take_step(const std::vector<std::size_t>& minibatch, Epoch& epoch) const {
  const std::vector<double> point = epoch.state.point;
  const BatchTotals totals = evaluator_.evaluate(job_at(point, minibatch));
  add_to(epoch.log_likelihood, totals.log_likelihood);
  add_to(epoch.objective, totals.objective);
  add_to(epoch.gradient, assembly_.space.user_gradient(point, totals.mean_gradient()));

  Loss loss = loss_of(totals, point, minibatch.size());
  if (!totals.impossible.empty()) {
    epoch.problem = evaluator_.describe_impossible(totals);
    std::ranges::fill(epoch.gradient, not_known);
    return;
  }
  if (!usable(loss)) {
    epoch.problem =
        std::isfinite(loss.value) ? "the gradient is not finite" : "the objective is not finite";
    return;
  }
  epoch.state.good_point = point;
  clip_norm(loss.gradient, settings_.gradient_clip);
  TrainingCheckpoint moved = epoch.state;
  optimizer_step(
      optimizer_, loss, rate_scale(settings_, history_.epochs()),
      [&](std::span<const double> trial) { return trial_loss(trial, minibatch); }, moved);
  if (!all_finite(moved.point) || !all_finite(moved.optimizer_state)) {
    epoch.problem = "the optimizer's step is not finite; optimizer.gradient_clip may help";
    return;
  }
  assembly_.space.confine(moved.point);
  epoch.state = std::move(moved);
}

// What is logged at the epoch's starting point, outside its timing.
void Trainer::monitor(Epoch& epoch) const {
  const std::size_t index = history_.epochs();
  const bool exact_due = is_due(index, plan_.exact_every);
  const bool held_out_due = !assembly_.parts.held_out.empty() &&
                            (settings_.patience > 0 || is_due(index, plan_.held_out_every));
  if (!epoch.problem.empty() || (!exact_due && !held_out_due)) return;
  const std::vector<double> parameters = assembly_.space.plugin_parameters(checkpoint_.point);
  if (exact_due) {
    const auto exact = evaluator_.exact(DataPart::training, parameters, false);
    if (exact) epoch.exact = exact->log_likelihood;
  }
  if (held_out_due) {
    const BatchJob job{parameters, plan_.seed, selection_epoch, false, DataPart::held_out};
    try {
      epoch.held_out = estimate_mean(evaluator_.evaluate(job).objective).mean;
    } catch (const NumericalError& error) {
      warn_(fmt::format("epoch {} has no held-out score: {}", index + 1, error.what()));
    }
  }
}

void Trainer::check_improvement(Epoch& epoch) const {
  if (settings_.patience == 0 || !epoch.problem.empty()) return;
  TrainingCheckpoint& state = epoch.state;
  const std::size_t index = history_.epochs();
  const double objective =
      assembly_.parts.held_out.empty() ? estimate_mean(epoch.objective).mean : epoch.held_out;
  if (objective > state.best_objective + settings_.min_improvement) {
    state.best_objective = objective;
    state.best_epoch = index;
    state.best_point = checkpoint_.point;
  } else if (index - state.best_epoch >= settings_.patience) {
    state.stopped_early = true;
    state.point = state.good_point = state.best_point;
  }
}

void Trainer::log(Epoch& epoch) {
  const ParameterSpace& space = assembly_.space;
  const bool skipped = !epoch.problem.empty();
  double largest = 0;
  for (const double component : epoch.gradient) largest = std::max(largest, std::abs(component));
  const MeanEstimate elbo = estimate_mean(epoch.log_likelihood);

  history_.rate_scale.push_back(rate_scale(settings_, history_.epochs()));
  history_.elbo.push_back(elbo.mean);
  history_.elbo_se.push_back(elbo.se);
  history_.objective.push_back(estimate_mean(epoch.objective).mean);
  history_.largest_gradient.push_back(all_finite(epoch.gradient) ? largest : not_known);
  history_.skipped.push_back(skipped ? 1 : 0);
  history_.seconds.push_back(epoch.seconds);
  history_.exact_log_likelihood.push_back(epoch.exact);
  history_.held_out_objective.push_back(epoch.held_out);
  append_epoch(history_.parameters, learned_by_name(space, space.user_values(checkpoint_.point)));
  append_epoch(history_.gradient, learned_by_name(space, epoch.gradient));

  epoch.state.skipped_in_a_row = skipped ? checkpoint_.skipped_in_a_row + 1 : 0;
  checkpoint_ = std::move(epoch.state);
  if (!skipped) return;
  last_problem_ = epoch.problem;
  warn_(fmt::format("skipped epoch {}: {}", history_.epochs(), epoch.problem));
}

}  // namespace placer::host
