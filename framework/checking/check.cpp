#include "framework/checking/check.hpp"

#include <algorithm>

#include "framework/checking/checks.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/locating.hpp"
#include "framework/common/isolation.hpp"
#include "framework/common/spelling.hpp"

namespace placer::host {
namespace checking {
namespace {

struct Candidate {
  CheckReport report;
  Configuration configuration;
  std::vector<Check> checks;
};

Words conclude(const Check& check, const Configuration& configuration) {
  const Subject subject(configuration);
  Words words;
  try {
    words = {"passed", check.run(subject), ""};
  } catch (const NotApplicable& reason) {
    words = {"skipped", reason.what(), ""};
  } catch (const Failure& failure) {
    words = {"failed", failure.what(), failure.input()};
  }
  words.push_back(subject.noted());
  note_input({});
  note_activity("in destroy, or while unloading");
  return words;
}

struct Outcome {
  CheckResult result;
  Ending::Cause cause;
};

Outcome run_once(const Check& check, const Configuration& configuration) {
  const Ending ending =
      run_isolated([&] { return conclude(check, configuration); }, configuration.time_limit);
  if (ending.cause != Ending::Cause::returned) {
    return {{check.name, CheckStatus::failed, "the plugin " + ending.accident, ending.input},
            ending.cause};
  }
  const std::string& status = ending.result.at(0);
  return {{check.name,
           status == "passed"   ? CheckStatus::passed
           : status == "failed" ? CheckStatus::failed
                                : CheckStatus::skipped,
           ending.result.at(1), ending.result.at(2), ending.result.at(3)},
          ending.cause};
}

// After a crash the check runs again with a process for every input, so that the input can shrink.
Outcome run_check(const Check& check, Configuration configuration) {
  Outcome first = run_once(check, configuration);
  if (first.cause != Ending::Cause::died || first.result.input.empty()) return first;
  configuration.isolate_examples = true;
  const Outcome second = run_once(check, configuration);
  if (second.result.status == CheckStatus::failed && second.cause == Ending::Cause::returned)
    first.result = second.result;
  return first;
}

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

// Takes the settings that are written as KIND.KEY, or as KEY where `bare` allows it.
Values settings_for(const Located& plugin, const Values& settings, bool bare,
                    std::set<std::string>& used) {
  Values values;
  for (const std::string& name : plugin.settings) {
    for (const std::string& key : {bare ? name : "", plugin.report.kind + '.' + name}) {
      if (!settings.contains(key)) continue;
      values.insert_or_assign(name, settings.at(key));
      used.insert(key);
    }
  }
  return values;
}

Located find_model(const Locator& locator, const std::string& word) {
  const bool plain_name = word.find('/') == std::string::npos && !word.ends_with(".so");
  Located model = locator.find(plain_name ? "model/" + word : word).front();
  if (!model.report.passed())
    throw InputError(fmt::format("--model {}: {}", word, model.report.results[0].detail));
  if (model.report.kind != "model")
    throw InputError(fmt::format("--model {}: this is a {}, not a model", word, model.report.kind));
  return model;
}

std::filesystem::path library_if_present(const Locator& locator, const std::string& model) {
  if (model.empty()) return {};
  try {
    return find_model(locator, model).report.library;
  } catch (const InputError&) {
    return {};
  }
}

void require_known(const std::string& option, const std::string& name,
                   const std::vector<std::string>& known, const char* what) {
  if (contains(known, name)) return;
  const std::string nearest = nearest_name(name, known);
  throw InputError(fmt::format(
      "{} {}: there is no such {}; {}", option, name, what,
      nearest.empty() ? "the plugin has none" : "the nearest name is '" + nearest + "'"));
}

std::vector<Candidate> plan_checks(const CheckRequest& request, const Locator& locator) {
  std::vector<Candidate> candidates;
  std::vector<std::string> keys, check_names{"load"};
  std::set<std::string> used;
  for (const std::string& word : request.plugins) {
    for (const Located& plugin : locator.find(word)) {
      Candidate& candidate = candidates.emplace_back(Candidate{plugin.report});
      const std::optional<Kind> kind = kind_named(plugin.report.kind);
      if (!kind) continue;
      candidate.configuration = {.library = plugin.report.library,
                                 .values = settings_for(plugin, request.settings, true, used),
                                 .folders = locator.folders(),
                                 .dimension = request.dimension,
                                 .seed = request.seed,
                                 .time_limit = request.time_limit};
      keys.insert(keys.end(), plugin.settings.begin(), plugin.settings.end());
      for (const Check& check : checks_for(*kind)) {
        check_names.emplace_back(check.name);
        if (request.only.empty() || contains(request.only, check.name))
          candidate.checks.push_back(check);
      }
      if (kind != Kind::proposal) continue;
      const Located model = find_model(locator, request.model);
      candidate.configuration.model_library = model.report.library;
      candidate.configuration.discrete_model_library =
          library_if_present(locator, request.discrete_model);
      candidate.configuration.model_values = settings_for(model, request.settings, false, used);
      for (const std::string& name : model.settings) keys.push_back("model." + name);
    }
  }
  // What a library that crashed would have declared is not known.
  if (!std::ranges::all_of(candidates, &CheckReport::passed, &Candidate::report)) return candidates;
  for (const auto& [key, value] : request.settings) {
    if (!used.contains(key)) require_known("--set", key, keys, "setting");
  }
  for (const std::string& name : request.only)
    require_known("--only", name, check_names, "check of this kind of plugin");
  return candidates;
}

void run_checks(Candidate& candidate, const CheckObserver& observer) {
  std::vector<CheckResult>& results = candidate.report.results;
  const auto announce = [&] {
    if (observer.progress) observer.progress(candidate.report);
  };
  announce();
  std::string obstacle = candidate.report.passed() ? "" : "load failed";
  for (const Check& check : candidate.checks) {
    if (obstacle.empty()) {
      const auto [result, cause] = run_check(check, candidate.configuration);
      results.push_back(result);
      if (check.vital && result.status == CheckStatus::failed) obstacle = result.name + " failed";
      if (cause == Ending::Cause::hung) obstacle = "the plugin hung";
    } else {
      results.push_back({check.name, CheckStatus::skipped, "not run, since " + obstacle});
    }
    announce();
  }
}

std::string check_load(const Subject& /*subject*/) {
  return "loads, and creates and destroys an instance";
}

}  // namespace
}  // namespace checking

std::size_t CheckReport::count(CheckStatus status) const {
  return std::ranges::count(results, status, &CheckResult::status);
}

std::vector<CheckReport> check_plugins(const CheckRequest& request, const CheckObserver& observer) {
  const checking::Locator locator(request.folders, request.time_limit, observer);
  std::vector<checking::Candidate> candidates = checking::plan_checks(request, locator);
  // All are created first, so that a refused setting stops the command before any output.
  for (checking::Candidate& candidate : candidates) {
    if (!candidate.report.passed()) continue;
    candidate.report.results.push_back(
        checking::run_check({"load", checking::check_load}, candidate.configuration).result);
  }
  std::vector<CheckReport> reports;
  for (checking::Candidate& candidate : candidates) {
    checking::run_checks(candidate, observer);
    reports.push_back(std::move(candidate.report));
  }
  return reports;
}

}  // namespace placer::host
