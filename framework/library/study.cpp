#include "framework/running/study.hpp"

#include <placer/study.hpp>
#include <stdexcept>

#include "framework/common/error.hpp"

namespace placer {
namespace {

host::StudyOptions host_options(const StudyOptions& options) {
  if (options.resume && options.overwrite) {
    throw std::invalid_argument("`resume` and `overwrite` exclude each other");
  }
  return {.assignments = options.set,
          .folders = host::PluginFolders::standard(options.plugin_path),
          .out = options.out,
          .threads = options.threads,
          .earlier = options.resume      ? host::Earlier::resume
                     : options.overwrite ? host::Earlier::overwrite
                                         : host::Earlier::keep,
          .quiet = options.quiet};
}

StudyRun::Arrays public_arrays(const host::NamedTensors& tensors) {
  StudyRun::Arrays arrays;
  for (const auto& [name, tensor] : tensors) arrays[name] = {tensor.shape(), tensor.storage()};
  return arrays;
}

StudyRun public_run(const host::RunOutcome& outcome) {
  const host::RunSummary& summary = outcome.summary;
  const host::RunResult result = summary.result.value_or(host::RunResult{});
  const std::string array = host::outcomes_json({outcome});
  const std::size_t start = array.find('{');
  return {.file = outcome.file,
          .label = summary.label,
          .finished = summary.status == host::RunStatus::finished,
          .message = summary.message,
          .elbo = result.elbo.mean,
          .elbo_se = result.elbo.se,
          .exact_log_likelihood = result.exact_log_likelihood,
          .score = result.score.mean,
          .parameters = public_arrays(summary.parameters),
          .gradient = public_arrays(result.gradient),
          .gradient_sd = public_arrays(result.gradient_sd),
          .exact_gradient = public_arrays(result.exact_gradient),
          .json = array.substr(start, array.rfind('}') + 1 - start)};
}

}  // namespace

std::vector<StudyRun> run_study(const std::filesystem::path& source, const StudyOptions& options) {
  try {
    std::vector<StudyRun> runs;
    for (const host::RunOutcome& outcome : host::run_study(source, host_options(options))) {
      runs.push_back(public_run(outcome));
    }
    return runs;
  } catch (const host::InputError& error) {
    throw std::invalid_argument(error.what());
  }
}

}  // namespace placer
