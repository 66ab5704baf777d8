// A batch of filters over many series.
#pragma once

#include <functional>
#include <list>

#include "framework/assembly/assembly.hpp"
#include "framework/filter/direct.hpp"
#include "framework/storage/record.hpp"
#include "framework/training/team.hpp"

namespace placer::host {

struct BatchJob {
  std::vector<double> parameters;  // as the plugins take them
  std::uint64_t seed = 0;
  std::uint64_t epoch = 0;
  bool gradient = false;  // of the training part only
  DataPart part = DataPart::training;
  std::vector<std::size_t> minibatch;  // of the training series; empty: all
  Watching watching = Watching::none;
};

struct ImpossibleStep {
  std::size_t filter = 0;
  std::size_t series = 0;
  std::size_t step = 0;
};

// One entry, or row, for each filter of the batch: its sum over the series.
struct BatchTotals {
  std::vector<double> log_likelihood;
  std::vector<double> objective;
  std::vector<double> gradient;            // filters x parameters
  std::vector<ImpossibleStep> impossible;  // the first of each filter that met one, by filter
  std::vector<Symptoms> symptoms;          // if asked for; with the steps before a held-out part

  std::span<const double> gradient_of(std::size_t filter) const;
  std::vector<double> mean_gradient() const;
};

MeanEstimate estimate_mean(std::span<const double> samples);

// Sums are taken in a fixed order, so no result depends on the number of threads or of ranks.
class Evaluator {
 public:
  // With a team, this is rank 0, and every other rank is in `serve_batches`.
  Evaluator(const Assembly& assembly, const Filter& filter, Team* team = nullptr);

  BatchTotals evaluate(const BatchJob& job) const;
  // One member's share of the batch, on this process's threads.
  BatchTotals evaluate_share(const BatchJob& job, std::size_t rank, std::size_t ranks) const;
  // Nothing if the model has no exact method that is accurate at these parameters.
  std::optional<ExactLikelihood> exact(DataPart part, std::span<const double> parameters,
                                       bool gradient) const;

  // Such as "step 3 (counted from 0; observation 4, 2024-01-05) of series 'a'".
  std::string describe_step(std::size_t series, std::size_t step) const;
  // A sentence that names the first impossible observation; there must be one.
  std::string describe_impossible(const BatchTotals& totals) const;

 private:
  // Steps after the first score log p(up to their end) - log p(before them): two terms.
  struct Term {
    const Series* series;
    std::size_t index;  // in the run's data
    bool subtracted;
  };

  std::vector<Term> terms_of(const std::vector<ScoredSteps>& part);
  std::vector<Term> terms(DataPart part, const std::vector<std::size_t>& minibatch) const;
  void add(const Term& term, const Evaluation& evaluation, FilterRange range,
           BatchTotals& totals) const;

  const Assembly& assembly_;
  const Filter& filter_;
  Team* team_;
  std::list<Series> pieces_;  // what the terms below point to, where the assembly lacks it
  std::vector<Term> held_out_, test_;
};

// Rank 0 hands a job to the team, and joins the shares. A failure on any rank is thrown here.
using EvaluateShare = std::function<BatchTotals(const BatchJob&)>;
BatchTotals share_batch(Team& team, const BatchJob& job, const EvaluateShare& evaluate);
// The other ranks answer jobs, until rank 0 dismisses them.
void serve_batches(Team& team, const EvaluateShare& evaluate);
void dismiss_servers(Team& team);

}  // namespace placer::host
