#include <cmath>

#include "framework/checking/checks.hpp"
#include "framework/checking/concurrency.hpp"
#include "framework/checking/descent.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/target.hpp"
#include "framework/common/isolation.hpp"

namespace placer::host::checking {
namespace {

using DescentProperty = std::function<void(Descent&, const Quadratic&)>;
using Alteration = std::function<void(Quadratic&)>;

// Problems grow by one number at first, so the first to fail is the smallest.
std::size_t require_on_quadratics(const Subject& subject, const DescentProperty& property,
                                  const Alteration& alter = {}) {
  Generator generator = subject.generator("quadratics");
  std::size_t applicable = 0;
  std::string reason;
  for (const std::size_t count : {1, 2, 3, 4, 5, 9, 33}) {
    Quadratic problem = Quadratic::random(generator, count);
    if (alter) alter(problem);
    std::unique_ptr<Descent> descent;
    try {
      descent = std::make_unique<Descent>(subject.optimizer(count), problem);
      note_input(descent->describe());
      property(*descent, problem);
      ++applicable;
    } catch (const NotApplicable& cause) {
      reason = cause.what();
    } catch (const Failure& failure) {
      throw Failure(failure.what(), descent->describe());
    }
  }
  note_input({});
  if (applicable == 0) throw NotApplicable(reason);
  return applicable;
}

void require_same_point(const Descent& expected, const Descent& actual, const char* what) {
  require_same({{"point", {expected.point().size()}}}, expected.point(), actual.point(), 0, what);
}

void require_descent(Descent& descent, const Quadratic& problem) {
  const double start = descent.loss();
  descent.run(200);
  if (!(descent.loss() < start))
    fail("it does not descend: in 200 steps the loss went from {:.6g} to {:.6g}", start,
         descent.loss());
  const Numbers point = descent.point();
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (std::abs(point[i]) < std::abs(problem.start[i])) continue;
    fail(
        "one number comes no closer to its optimum of zero: in 200 steps point[{}] went from {} to "
        "{:.6g}",
        i, problem.start[i], point[i]);
  }
}

void take_steps(Descent& descent, const Quadratic& /*problem*/) { descent.run(30); }

}  // namespace

std::string check_steps(const Subject& subject) {
  return "finite and in bounds on " +
         counted(require_on_quadratics(subject, take_steps), "quadratic");
}

std::string check_descent(const Subject& subject) {
  const std::string count = counted(require_on_quadratics(subject, require_descent), "quadratic");
  if (subject.first_instance().traits() & PLACER_FIXED_RANDOM_NUMBERS)
    return "descends on " + count;
  require_on_quadratics(subject, require_descent, [](Quadratic& problem) { problem.noise = 0.1; });
  return "descends on " + count + ", also with noise in the gradient";
}

std::string check_hard_losses(const Subject& subject) {
  const std::vector<Alteration> alterations{
      [](Quadratic& problem) { problem.start.assign(problem.start.size(), 0); },
      [](Quadratic& problem) { problem.curvatures.back() = 0; },
      [](Quadratic& problem) { problem.scale = 1e-320; },
      [](Quadratic& problem) { problem.scale = 1e-160; },
      [](Quadratic& problem) { problem.wall = problem.start[0] - 1e-3; }};
  std::size_t count = 0;
  for (const Alteration& alteration : alterations)
    count += require_on_quadratics(subject, take_steps, alteration);
  // A fixed rate may well diverge on so steep a loss, so it takes few steps.
  count += require_on_quadratics(
      subject, [](Descent& descent, const Quadratic&) { descent.run(3); },
      [](Quadratic& problem) { problem.scale = 1e12; });
  return "finite with zero, tiny and huge gradients and an infinite loss, on " +
         counted(count, "quadratic");
}

std::string check_restoring(const Subject& subject) {
  const std::size_t count =
      require_on_quadratics(subject, [&](Descent& descent, const Quadratic& problem) {
        const std::size_t size = problem.start.size();
        Generator generator = subject.generator("another quadratic");
        for (const std::size_t steps : {0, 1, 2, 12}) {
          descent.run(steps);
          Descent restored(subject.optimizer(size), problem);
          restored.restore(descent);
          descent.run(2);
          Descent(subject.optimizer(size), Quadratic::random(generator, size)).run(2);
          restored.run(2);
          require_same_point(descent, restored,
                             "it remembers something outside `state`, so a new instance does not "
                             "continue from the saved state");
        }
      });
  return "a new instance continues from the saved state, bit for bit, on " +
         counted(count, "quadratic");
}

std::string check_optimizer_threads(const Subject& subject) {
  constexpr std::size_t count = 64, steps = 8;
  const Instance optimizer = subject.optimizer(count);
  Generator generator = subject.generator("threads");
  std::vector<std::function<void()>> jobs;
  for (std::size_t thread = 0; thread < 4; ++thread) {
    const Quadratic problem = Quadratic::random(generator, count);
    const auto alone = std::make_shared<Descent>(optimizer, problem);
    alone->run(steps);
    jobs.emplace_back([optimizer, problem, alone] {
      Descent descent(optimizer, problem);
      descent.run(steps);
      require_same_point(*alone, descent,
                         "step gives another result while other threads call the same instance");
    });
  }
  run_together(jobs);
  return "the same bits from 4 threads at once";
}

std::string check_schedule(const Subject& subject) {
  const std::size_t count =
      require_on_quadratics(subject, [&](Descent& descent, const Quadratic& problem) {
        Descent slow(subject.optimizer(problem.start.size()), problem);
        slow.rate_scale = 0.01;
        descent.run(3);
        slow.run(3);
        if (descent.evaluations() > 0)
          throw NotApplicable("it chooses its steps by evaluating the loss");
        const double full = std::abs(descent.point()[0] - problem.start[0]),
                     scaled = std::abs(slow.point()[0] - problem.start[0]);
        if (full > 0 && scaled >= full) {
          fail(
              "it ignores rate_scale, so schedules have no effect: point[0] moves by {:.4g} at 1, "
              "and by {:.4g} at 0.01",
              full, scaled);
        }
      });
  return "rate_scale shortens the steps on " + counted(count, "quadratic");
}

std::string check_evaluations(const Subject& subject) {
  const std::size_t count = require_on_quadratics(subject, [](Descent& descent, const Quadratic&) {
    const std::optional<placer_status> status =
        descent.step_with_failing_evaluations(PLACER_FAILED);
    if (!status) throw NotApplicable("it asks for no evaluations");
    if (*status != PLACER_FAILED)
      fail("an evaluation failed with status {}, but step returned {}", int{PLACER_FAILED},
           *status);
  });
  return "a failed evaluation ends the step, on " + counted(count, "quadratic");
}

}  // namespace placer::host::checking
