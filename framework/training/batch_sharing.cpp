// One run's batch over several ranks. Rank 0 does everything else, so the others need know nothing
// of epochs, files or signals. They return each filter's own numbers, never partial sums.
#include "framework/training/evaluator.hpp"

namespace placer::host {
namespace {

enum class ShareStatus { done, stopped, numerical_error, bad_input, failed };

std::string answer_job(const BatchJob& job, const EvaluateShare& evaluate) {
  try {
    const BatchTotals share = evaluate(job);
    return pack(ShareStatus::done, share.log_likelihood, share.objective, share.gradient,
                share.impossible, share.symptoms);
  } catch (const Stopped&) {
    return pack(ShareStatus::stopped);
  } catch (const NumericalError& error) {
    return pack(ShareStatus::numerical_error) + error.what();
  } catch (const InputError& error) {
    return pack(ShareStatus::bad_input) + error.what();
  } catch (const std::exception& error) {
    return pack(ShareStatus::failed) + error.what();
  }
}

template <class Item>
void append_packed(std::string_view& bytes, std::vector<Item>& items) {
  std::vector<Item> more;
  unpack(bytes, more);
  items.insert(items.end(), more.begin(), more.end());
}

}  // namespace

BatchTotals share_batch(Team& team, const BatchJob& job, const EvaluateShare& evaluate) {
  team.broadcast(pack(job.parameters, job.seed, job.epoch, job.gradient, job.part, job.minibatch,
                      job.watching));
  BatchTotals totals;
  for (const std::string& answer : team.gather(answer_job(job, evaluate))) {
    std::string_view bytes = answer;
    ShareStatus status{};
    unpack(bytes, status);
    if (status == ShareStatus::stopped) throw Stopped();
    if (status == ShareStatus::numerical_error) throw NumericalError(std::string(bytes));
    if (status == ShareStatus::bad_input) throw InputError(std::string(bytes));
    if (status == ShareStatus::failed) throw RunError(std::string(bytes));
    append_packed(bytes, totals.log_likelihood);
    append_packed(bytes, totals.objective);
    append_packed(bytes, totals.gradient);
    append_packed(bytes, totals.impossible);
    append_packed(bytes, totals.symptoms);
  }
  return totals;
}

void serve_batches(Team& team, const EvaluateShare& evaluate) {
  for (std::string request; !(request = team.broadcast({})).empty();) {
    std::string_view bytes = request;
    BatchJob job;
    unpack(bytes, job.parameters, job.seed, job.epoch, job.gradient, job.part, job.minibatch,
           job.watching);
    team.gather(answer_job(job, evaluate));
  }
}

void dismiss_servers(Team& team) { team.broadcast({}); }

}  // namespace placer::host
