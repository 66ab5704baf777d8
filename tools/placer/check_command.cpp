#include <fmt/format.h>

#include <cstdio>
#include <nlohmann/json.hpp>
#include <sstream>

#include "framework/checking/check.hpp"
#include "framework/experiment/literal.hpp"
#include "tools/placer/command.hpp"
#include "tools/placer/warnings.hpp"

namespace placer::cli {
namespace {

using host::CheckReport;
using host::CheckResult;
using host::CheckStatus;

// It offers every optional table, so any proposal can work with it.
constexpr const char* default_check_model = "linear_gaussian";
constexpr const char* discrete_check_model = "markov_switching";

host::CheckRequest check_request(const Arguments& arguments) {
  host::CheckRequest request{
      .plugins = arguments.operands,
      .folders = host::PluginFolders::standard(arguments.plugin_path()),
      .model = arguments.text("model", default_check_model),
      .discrete_model = discrete_check_model,
      .dimension = arguments.integer("dimension", 0, 1, 100),
      .seed = arguments.integer("seed", 1),
      .time_limit = static_cast<double>(arguments.integer("time-limit", 10, 1, 1'000'000))};
  for (const std::string& word : arguments.list("set")) {
    const host::Assignment assignment = host::parse_assignment(word);
    const std::optional<host::Value> value = host::to_value(assignment.value);
    if (!value) {
      throw host::InputError(
          fmt::format("--set {}: write a number, a boolean, a text or an array of numbers",
                      host::abridged(word)));
    }
    request.settings.insert_or_assign(assignment.key, *value);
  }
  for (const std::string& names : arguments.list("only")) {
    std::istringstream list(names);
    for (std::string name; std::getline(list, name, ',');) request.only.push_back(name);
  }
  return request;
}

const char* check_status_name(CheckStatus status) {
  if (status == CheckStatus::passed) return "passed";
  return status == CheckStatus::failed ? "failed" : "skipped";
}

std::string checked_title(const CheckReport& report) {
  return report.kind.empty() ? report.name : fmt::format("{} '{}'", report.kind, report.name);
}

void print_latest_check(const CheckReport& report) {
  if (report.results.size() == 1)
    fmt::print("{} ({})\n", checked_title(report), report.library.string());
  const CheckResult& result = report.results.back();
  const bool failed = result.status == CheckStatus::failed;
  fmt::print("  {:<9}{:<18}{}\n", failed ? "FAILED" : check_status_name(result.status), result.name,
             result.detail);
  if (!result.note.empty()) fmt::print("  {:<9}{:<18}{}\n", "note", result.name, result.note);
  if (!result.input.empty()) fmt::print("{:11}smallest failing input:\n", "");
  std::istringstream lines(result.input);
  for (std::string line; std::getline(lines, line);) fmt::print("{:13}{}\n", "", line);
  std::fflush(stdout);
}

void print_check_verdict(const CheckReport& report) {
  const std::size_t skipped = report.count(CheckStatus::skipped),
                    ran = report.results.size() - skipped;
  const std::string verdict =
      report.passed() ? fmt::format("passed {} of {}", ran, ran)
                      : fmt::format("FAILED {} of {}", report.count(CheckStatus::failed), ran);
  fmt::print("{} {} checks; {} skipped\n", checked_title(report), verdict, skipped);
}

void print_checks_as_json(const std::vector<CheckReport>& reports) {
  using Json = nlohmann::ordered_json;
  Json all = Json::array();
  for (const CheckReport& report : reports) {
    Json checks = Json::array();
    for (const CheckResult& result : report.results) {
      Json& check = checks.emplace_back();
      check["name"] = result.name;
      check["status"] = check_status_name(result.status);
      check["detail"] = result.detail;
      if (!result.input.empty()) check["input"] = result.input;
      if (!result.note.empty()) check["note"] = result.note;
    }
    Json& plugin = all.emplace_back();
    plugin["name"] = report.name;
    plugin["kind"] = report.kind;
    plugin["version"] = report.version;
    plugin["library"] = report.library.string();
    plugin["passed"] = report.passed();
    plugin["checks"] = std::move(checks);
  }
  fmt::print("{}\n", all.dump(2, ' ', false, Json::error_handler_t::replace));
}

int check_command(const Arguments& arguments) {
  const bool json = arguments.has("json");
  host::CheckObserver observer{.warn = [](const std::string& warning) { warn_about({warning}); }};
  if (!json) observer.progress = print_latest_check;
  const std::vector<CheckReport> reports = host::check_plugins(check_request(arguments), observer);
  if (json) print_checks_as_json(reports);
  int status = 0;
  for (const CheckReport& report : reports) {
    if (!json) print_check_verdict(report);
    if (!report.passed()) status = 1;
  }
  return status;
}

const Registration check_registration({
    .name = "check",
    .operands = "NAME_OR_LIBRARY...",
    .min_operands = 1,
    .max_operands = any_number,
    .summary = "Test a plugin against what it declares",
    .details =
        "Checks gradients, samplers, offspring counts, replay, thread safety, hard inputs "
        "and a resampler's\n"
        "filter against Kalman's, each in a process of its own, and shows the smallest input "
        "that fails.\n"
        "If several kinds have the name, all are checked; KIND/NAME picks one.",
    .options = {{"set", "KEY=VALUE",
                 "a setting of the plugin; model.KEY is one of a proposal's model", true},
                {"model", "NAME_OR_LIBRARY",
                 fmt::format("the model for a proposal (default: {})", default_check_model)},
                {"dimension", "D", "only this dimension of the state (default: several)"},
                {"only", "CHECK", "run only these checks, separated by commas", true},
                {"seed", "S", "of the inputs (default: 1)"},
                {"time-limit", "SECONDS", "for one call into the plugin (default: 10)"},
                {"json", "", "print JSON"}},
    .run = check_command,
});

}  // namespace
}  // namespace placer::cli
