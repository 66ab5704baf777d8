#include "framework/assembly/timing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <variant>

#include "framework/common/spelling.hpp"
#include "framework/filter/direct.hpp"

namespace placer::host {
namespace {

std::string model_time_text(const Series& series, double time) {
  return series.times_are_dates ? format_date(std::round(time * day_seconds * 1e3) / 1e3)
                                : fmt::format("{:.12g}", time);
}

void check_needed_covariates(const Instance& model, const Covariates* table,
                             const std::string& file) {
  const std::optional<std::string> name = lacking_covariate(model, table);
  if (!name) return;
  const std::string need =
      fmt::format("the {} needs the covariate '{}'", model.plugin().description().title(), *name);
  if (table == nullptr) {
    throw KeyError("data", need +
                               ", and there is no table of them; add [data.covariates] with "
                               "the `file` that holds it, and its column of `time`");
  }
  throw KeyError("data.covariates.file",
                 fmt::format("{}, and {} gives only {}; the nearest name is '{}'. Add or rename "
                             "the column, or list it in data.covariates.columns",
                             need, file, abridged(fmt::format("{}", fmt::join(table->names, ", "))),
                             nearest_name(*name, table->names)));
}

void check_covered(const Series& series, const std::string& whose, std::size_t horizon,
                   const std::string& file) {
  const Covariates& table = *series.covariates;
  const auto text = [&](std::size_t step) { return model_time_text(series, series.time(step)); };
  const auto range = [&] {
    return fmt::format("the covariates in {} run only from {} to {}", file,
                       model_time_text(series, table.times.front()),
                       model_time_text(series, table.times.back()));
  };
  const std::size_t last = series.steps() - 1;
  const bool starts_within = covers_time(table, series.time(0));
  if (!starts_within || !covers_time(table, series.time(last))) {
    throw KeyError(
        "data.covariates.file",
        fmt::format("the times of {} run from {} to {}, but {}; extend that table, or {}", whose,
                    text(0), text(last), range(),
                    series.time(0) < table.times.front() && !starts_within
                        ? "begin later, with data.start or data.from"
                        : "end earlier, with data.to or fewer simulated steps"));
  }
  if (covers_time(table, series.time(last + horizon))) return;
  std::size_t most = 0;
  while (covers_time(table, series.time(last + most + 1))) ++most;
  throw KeyError(
      "inference.horizon",
      fmt::format("a forecast of {} step{} beyond {} ends at {}, but {}; extend that "
                  "table, or lower inference.horizon to {}",
                  horizon, horizon == 1 ? "" : "s", whose, text(last + horizon), range(), most));
}

// The states and observations, or the reason why there are none.
std::variant<std::pair<Tensor, Tensor>, std::string> trial_draws(const Instance& model,
                                                                 std::span<const double> parameters,
                                                                 const Series& inputs) {
  const std::size_t steps = inputs.times.size();
  try {
    Series drawn = simulate(model.component(), parameters, steps, inputs, {.seed = steps});
    return std::pair(std::move(drawn.states), std::move(drawn.observations));
  } catch (const Stopped&) {
    throw;
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

// A parameter may start where the time has no effect, as an amplitude of 0 does.
bool run_reads_time(const Assembly& assembly, const Series& series) {
  std::vector<double> nearby = assembly.space.initial_point();
  for (double& number : nearby) number += 0.1;
  return reads_time(assembly.model, assembly.model.initial_parameters(), series) ||
         (!nearby.empty() &&
          reads_time(assembly.model, assembly.space.plugin_parameters(nearby), series));
}

}  // namespace

std::optional<std::string> lacking_covariate(const Instance& model, const Covariates* table) {
  const auto* timing = model.table<placer_timing>(PLACER_TIMING_ID);
  for (std::size_t i = 0; timing != nullptr && i < timing->covariate_count; ++i) {
    std::string name = timing->covariate_names[i];
    if (table == nullptr || std::ranges::count(table->names, name) == 0) return name;
  }
  return {};
}

std::vector<double> step_times(const Series& series) {
  std::vector<double> times(series.steps());
  for (std::size_t step = 0; step < times.size(); ++step) times[step] = series.time(step);
  return times;
}

bool covers_time(const Covariates& table, double time) {
  const std::vector<double>& times = table.times;
  const auto gaps = static_cast<double>(times.size() - 1);
  const double slack = gaps == 0 ? 0 : 1e-6 * (times.back() - times.front()) / gaps;
  return time >= times.front() - slack && time <= times.back() + slack;
}

void check_covariates(const Instance& model, const std::vector<Series>& all, std::size_t horizon,
                      const DataSource* source) {
  const std::string file = source != nullptr ? source->files.at(0).string() : "";
  check_needed_covariates(model, all.front().covariates.get(), file);
  for (const Series& series : all) {
    if (!series.covariates) continue;
    check_covered(series,
                  all.size() == 1 ? "the data" : fmt::format("the series '{}'", series.name),
                  horizon, file);
  }
}

bool reads_time(const Instance& model, std::span<const double> parameters, const Series& inputs) {
  const auto* timing = model.table<placer_timing>(PLACER_TIMING_ID);
  if (timing == nullptr) return false;
  if (timing->covariate_count > 0) return true;
  const Series longest = first_steps(inputs, std::min<std::size_t>(inputs.steps(), 256));
  // A short trial ends before a model can diverge, and a long one shows an effect on rare draws.
  for (const std::size_t most : {2, 16, 256}) {
    Series given = first_steps(longest, std::min(most, longest.steps()));
    if (given.times.empty()) given.times = step_times(given);
    // These stay within the range of the covariates, and no gap keeps a round length.
    Series squeezed = given;
    for (double& time : squeezed.times) time = std::lerp(given.times.back(), time, 0.381966);
    if (trial_draws(model, parameters, given) != trial_draws(model, parameters, squeezed))
      return true;
  }
  return false;
}

std::vector<Finding> data_findings(const Assembly& assembly) {
  const RunData& data = *assembly.data;
  std::vector<Finding> findings = data.findings;
  const Series& series = longest_of(data.series);
  const auto uneven = std::ranges::find(findings, "data_uneven_times", &Finding::kind);
  // A column that data.time does not name never reaches the model.
  if (uneven != findings.end()) {
    if (!series.times.empty() && run_reads_time(assembly, series)) findings.erase(uneven);
  } else if (data.if_time_is_read && run_reads_time(assembly, series)) {
    findings.push_back(*data.if_time_is_read);
  }
  return findings;
}

}  // namespace placer::host
