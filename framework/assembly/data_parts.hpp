// Cuts a run's data into what is trained on, what is held out, and what is kept for the test.
#pragma once

#include "framework/experiment/plan.hpp"

namespace placer::host {

enum class DataPart { training, held_out, test };

// The steps [first_step, end_step) of a series. Their score is their log-likelihood, given the
// steps before them.
struct ScoredSteps {
  std::size_t index = 0;  // of the series in the run's data
  std::size_t first_step = 0;
  std::size_t end_step = 0;

  std::size_t count() const { return end_step - first_step; }
};

struct DataParts {
  std::vector<Series> training;  // entry i is the start of series i
  std::vector<ScoredSteps> held_out;
  std::vector<ScoredSteps> test;

  std::size_t training_steps() const;
};

// Throws InputError if nothing would be left to train on.
DataParts split_data(const Plan& plan, const std::vector<Series>& all);

Series first_steps(Series series, std::size_t steps);
const Series& longest_of(const std::vector<Series>& all);

}  // namespace placer::host
