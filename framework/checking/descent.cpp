#include "framework/checking/descent.hpp"

#include <algorithm>
#include <cmath>

#include "framework/checking/failure.hpp"
#include "framework/common/isolation.hpp"
#include "framework/loading/guarded_call.hpp"

namespace placer::host::checking {

Quadratic Quadratic::random(Generator& generator, std::size_t count) {
  Quadratic problem;
  for (std::size_t i = 0; i < count; ++i) {
    problem.curvatures.push_back(std::round(generator.uniform(2, 10)) / 10);
    problem.start.push_back(std::round(generator.uniform(20, 40)) / (i % 2 == 0 ? 10 : -10));
  }
  return problem;
}

Descent::Descent(Instance optimizer, Quadratic problem)
    : optimizer_(std::move(optimizer)),
      table_(optimizer_.table<placer_optimizer>(PLACER_OPTIMIZER_ID)),
      problem_(std::move(problem)),
      point_(Buffer::holding("point", problem_.start)),
      state_("state", 1, table_->state_count, Buffer::Padding::none),
      gradient_("gradient", 1, problem_.start.size(), Buffer::Padding::none),
      slope_(problem_.start.size()) {}

double Descent::loss_at(const double* point, double* gradient) const {
  double loss = point[0] < problem_.wall ? infinity : 0;
  for (std::size_t i = 0; i < slope_.size(); ++i) {
    const double steepness = problem_.scale * problem_.curvatures[i] * point[i];
    loss += (steepness / 2 + slope_[i]) * point[i];
    if (gradient) gradient[i] = steepness + slope_[i];
  }
  return std::isfinite(loss) ? loss : infinity;
}

double Descent::loss() const {
  const Numbers at = point();
  return loss_at(at.data(), nullptr) - dot(slope_, at);
}

placer_status Descent::evaluate(const placer_step_call* call, const double* point, double* loss,
                                double* gradient) {
  Descent& descent = *static_cast<Descent*>(call->host);
  ++descent.evaluations_;
  if (descent.evaluation_status_ == PLACER_OK) *loss = descent.loss_at(point, gradient);
  return descent.evaluation_status_;
}

placer_status Descent::step(std::string& message) {
  if (problem_.noise > 0) {
    slope_ = Generator(iteration_, 9).normals(slope_.size());
    for (double& slope : slope_) slope *= problem_.noise;
  }
  const placer_step_call call{.size = sizeof call,
                              .count = slope_.size(),
                              .iteration = iteration_,
                              .rate_scale = rate_scale,
                              .loss = loss_at(point_.data(), gradient_.data()),
                              .gradient = gradient_.data(),
                              .point = point_.data(),
                              .state = state_.data(),
                              .evaluate = evaluate,
                              .host = this};
  gradient_.freeze();
  note_activity("in step");
  CallOutcome outcome = guarded_call(
      [&](placer_error* error) { return table_->step(optimizer_.abi(), &call, error); });
  note_activity("after step returned");
  for (const Buffer* buffer : {&point_, &state_, &gradient_}) buffer->verify("step");
  message = std::move(outcome.message);
  return outcome.status;
}

void Descent::run(std::size_t steps) {
  // The host takes no step from a point whose loss is infinite.
  for (std::string message; steps > 0 && std::isfinite(loss()); --steps, ++iteration_) {
    if (step(message) != PLACER_OK) fail("step returned an error: {}", message);
    for (std::size_t i = 0; i < slope_.size(); ++i) {
      if (!std::isfinite(point_.at(0, i)))
        fail("step left a point that is not finite: point[{}] is {}", i, point_.at(0, i));
    }
  }
}

std::optional<placer_status> Descent::step_with_failing_evaluations(placer_status status) {
  const std::size_t before = evaluations_;
  evaluation_status_ = status;
  std::string message;
  const placer_status returned = step(message);
  evaluation_status_ = PLACER_OK;
  if (evaluations_ == before) return std::nullopt;
  if (evaluations_ > before + 1) fail("step went on evaluating after an evaluation had failed");
  return returned;
}

void Descent::restore(const Descent& saved) {
  std::ranges::copy(saved.point_.row(), point_.data());
  std::ranges::copy(saved.state_.row(), state_.data());
  iteration_ = saved.iteration_;
}

std::string Descent::describe() const {
  std::string lines =
      fmt::format("loss = {} / 2 * sum(curvatures * point^2)\ncurvatures = {}\nstart = {}\n",
                  problem_.scale, list_text(problem_.curvatures), list_text(problem_.start));
  if (problem_.wall > -infinity)
    lines += fmt::format("infinite where point[0] < {}\n", problem_.wall);
  if (problem_.noise > 0) lines += fmt::format("noise in the gradient = {}\n", problem_.noise);
  return lines + fmt::format("iteration = {}\n", iteration_);
}

}  // namespace placer::host::checking
