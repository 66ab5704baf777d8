#include <algorithm>
#include <cmath>
#include <numbers>

#include "framework/filter/stages/stages.hpp"

namespace placer::host {
namespace {

// The sum of the increments.
class Elbo : public Stage {
 public:
  void forward(Step& /*step*/) const override {}
  void backward(Step& step) const override { step.by_increment = 1; }
};

// A mean over the steps that have a true state. Components that are NaN are left out.
class StateObjective : public Stage {
 public:
  explicit StateObjective(Layout& layout) : weight_(layout.lend(1)) {}

  void start(const Block& block) const override {
    const Tensor& states = block.task.series.states;
    double known = 0;
    for (std::size_t step = 0; !states.empty() && step < block.task.series.steps(); ++step) {
      const double* const state = states.row(step);
      known +=
          std::all_of(state, state + block.layout.dimension, [](double x) { return std::isnan(x); })
              ? 0
              : 1;
    }
    if (known == 0) {
      throw InputError(
          "this objective needs true states, and the series has none; name their columns in "
          "data.states, or use filter.objective = \"elbo\"");
    }
    *block[weight_] = 1 / known;
  }
  void forward(Step& step) const override { step.score = score(step, *step[weight_], nullptr); }
  void backward(Step& step) const override { score(step, *step[weight_], &step.block.rows); }

 protected:
  // The step's term times `weight`. Adds to the adjoints, if they are given.
  virtual ByLane score(const Step& step, double weight, const Rows* adjoints) const = 0;

  // Calls visit(index in the row, lane, position - truth), if coordinate k is known.
  template <class Visit>
  static void for_each_error(const Step& step, std::size_t k, const Visit& visit) {
    const Layout& layout = step.block.layout;
    const double truth = step.block.task.series.states.row(step.index)[k];
    if (std::isnan(truth)) return;
    const double* const row = step.now.positions + k * layout.block.stride;
    for (std::size_t i = 0; i < layout.extent.count; ++i)
      visit(i, i & (layout.block.lanes - 1), row[i] - truth);
  }

 private:
  Scratch<> weight_;
};

// -|mean - truth|^2
class SquaredError : public StateObjective {
 public:
  using StateObjective::StateObjective;

 private:
  ByLane score(const Step& step, double weight, const Rows* adjoints) const override {
    const Layout& layout = step.block.layout;
    const double* const weights = step.now.weights;
    ByLane total{};
    for (std::size_t k = 0; k < layout.dimension; ++k) {
      ByLane mean{};
      for_each_error(step, k, [&](std::size_t i, std::size_t lane, double error) {
        mean[lane] += weights[i] * error;
      });
      for (std::size_t lane = 0; lane < total.size(); ++lane)
        total[lane] -= weight * mean[lane] * mean[lane];
      if (adjoints == nullptr) continue;
      for_each_error(step, k, [&](std::size_t i, std::size_t lane, double error) {
        const double adjoint = -2 * weight * mean[lane] * weights[i];
        adjoints->by_positions[k * layout.block.stride + i] += adjoint;
        adjoints->by_log_weights[i] += adjoint * error;
      });
    }
    return total;
  }
};

// log sum_i w_i N(truth; x_i, bandwidth^2 I)
class StateLogLikelihood : public StateObjective {
 public:
  using StateObjective::StateObjective;

 private:
  ByLane score(const Step& step, double weight, const Rows* adjoints) const override {
    const Block& block = step.block;
    const Layout& layout = block.layout;
    const double bandwidth = block.engine.settings.state_bandwidth;
    const double precision = 1 / (bandwidth * bandwidth);
    const double constant = std::log(bandwidth * std::sqrt(2 * std::numbers::pi));
    double* const terms = block.rows.spare;
    block.fill(terms, 1, block.whole(), 0);
    for (std::size_t k = 0; k < layout.dimension; ++k) {
      for_each_error(step, k, [&](std::size_t i, std::size_t /*lane*/, double error) {
        terms[i] -= 0.5 * precision * error * error + constant;
      });
    }
    double* const shares = block.rows.other_spare;
    ByLane total = block.normalise(terms, step.now.log_weights, shares).log_sum;
    for (double& term : total) term *= weight;
    if (adjoints == nullptr) return total;

    kernels::add_scaled(layout.extent, adjoints->by_log_weights, shares, in_every_lane(weight));
    for (std::size_t k = 0; k < layout.dimension; ++k) {
      for_each_error(step, k, [&](std::size_t i, std::size_t /*lane*/, double error) {
        adjoints->by_positions[k * layout.block.stride + i] -=
            weight * shares[i] * precision * error;
      });
    }
    return total;
  }
};

}  // namespace

void add_objective(Layout& layout) {
  switch (layout.engine.settings.objective) {
    case Objective::elbo:
      return layout.add(std::make_unique<Elbo>());
    case Objective::squared_error:
      return layout.add(std::make_unique<SquaredError>(layout));
    case Objective::state_log_likelihood:
      return layout.add(std::make_unique<StateLogLikelihood>(layout));
  }
}

}  // namespace placer::host
