#include <bit>
#include <cmath>
#include <fstream>
#include <random>
#include <sstream>

#include "framework/data/source.hpp"
#include "framework/experiment/document.hpp"
#include "tests/experiment/support.hpp"

namespace placer::host {
namespace {

const std::string file_experiment = R"(
model.plugin = "stochastic_volatility"
resampler.plugin = "systematic"
[data]
file = "../my data/taux é.csv"
columns = ["HUF"]
)";

const std::string every_table = R"(
[optimizer]
plugin = "adam"
[scan]
parameter = "model.transition"
from = 0
to = 1
)";

}  // namespace

BOOST_AUTO_TEST_CASE(defaults_are_filled_in) {
  const Plan plan = small_plan("");
  BOOST_TEST(plan.name == "trial");
  BOOST_TEST(plan.proposal.plugin.name() == "bootstrap");
  BOOST_CHECK(plan.proposal.learn_all && !plan.model.learn_all && plan.model.learned.empty());
  BOOST_CHECK(!plan.training && !plan.scan && !plan.file);
  BOOST_TEST(plan.keys.at("filter.ess_threshold") == "1");
  BOOST_TEST(plan.keys.at("data.simulate.seed") == "3");
  BOOST_TEST(plan.keys.at("data.simulate.transition") == "0.25");
  BOOST_TEST(small_plan("", {"model.observation=4"}).keys.at("data.simulate.observation") == "4");
}

BOOST_AUTO_TEST_CASE(an_unknown_key_gets_its_line_and_the_nearest_name) {
  check_plan_refused("[filter]\n\npartciles = 5", {},
                     {"trial.toml, line 13", "'filter.partciles'", "'particles'"});
  check_plan_refused("tail_scal = 5", {}, {"line 11", "'tail_scale'"});
  check_plan_refused("[optimiser]\nplugin = 'adam'", {},
                     {"line 11", "unknown table", "'optimizer'"});
  check_plan_refused("[fliter]", {}, {"line 11", "'filter'"});
  check_plan_refused("particles = 5", {}, {"line 11", "in [filter]"});
  check_plan_refused("seed = 5", {}, {"line 11", "above the first table"});
  check_plan_refused("[scan]\nparamter = 'model.transition'", {}, {"line 12", "'parameter'"});
  check_plan_refused("[optimizer]\nplugn = 'adam'", {}, {"line 12", "'plugin'"});
  check_plan_refused("", {"model.transitoin=1"}, {"--set model.transitoin=1", "'transition'"});
  check_plan_refused("", {"data.simulate.stpes=1"}, {"'steps'"});
  check_plan_refused("", {"seed.low=1"}, {"unknown key 'seed.low'"});
  check_plan_refused("", {"model.learn=[transtion]"}, {"'transtion'", "'transition'"});
  check_plan_refused("", {"resampler.plugin=sytematic"}, {"'systematic'"});
}

BOOST_AUTO_TEST_CASE(bad_values_are_refused_with_what_is_expected) {
  check_plan_refused("[filter]\nparticles = 0", {}, {"line 12", "integer from 1"});
  check_plan_refused("[filter]\nparticles = 2.5", {}, {"integer", "not 2.5"});
  check_plan_refused("[filter]\nparticles = '50'", {}, {"not \"50\""});
  check_plan_refused("[filter]\ness_threshold = nan", {}, {"from 0 to 1"});
  check_plan_refused("[filter]\nmethod = 'marginl'", {}, {"nearest is \"marginal\""});
  check_plan_refused("", {"seed=-1"}, {"'seed'", "at least 0"});
  check_plan_refused("", {"model.transition=[[1,2],[3]]"}, {"rows of equal length"});
  check_plan_refused("", {"model.transition_cov=-1"}, {"'model.transition_cov'", "negative"});
  check_plan_refused("", {"model.transition_cov=[[1,0],[0.5,1]]"}, {"symmetric"});
  check_plan_refused("", {"resampler.learn=[tail_scale]"}, {"fixed option"});
  check_plan_refused("", {"model=linear_gaussian"}, {"must be a table", "model.plugin"});
  check_plan_refused("", {"particles"}, {"KEY=VALUE"});
  check_plan_refused("", {"model.transition=[[1,2]"}, {"not a TOML value"});
  check_plan_refused("[filter\n", {}, {"line 11", "not valid TOML"});
}

BOOST_AUTO_TEST_CASE(what_is_missing_is_named) {
  check_plan_refused("", {"resampler={}"}, {"'resampler.plugin' is missing", "systematic"});
  check_plan_refused("", {"data={}"}, {"'data.file' is missing", "[data.simulate]"});
  check_plan_refused("", {"data.simulate.steps={}"}, {"'data.simulate.steps' is missing"});
  check_plan_refused("[optimizer]", {}, {"line 11", "'optimizer.plugin' is missing"});
  check_plan_refused("[data]\nfile = 'a.csv'", {}, {"cannot both be given"});
}

BOOST_AUTO_TEST_CASE(assignments_take_what_a_shell_leaves) {
  const Plan plan = small_plan(
      "", {"name=2024", "model.learn=[transition, observation]", "model.transition=.5",
           "filter.particles=1e3", "seed=9007199254740993", " filter.method = marginal"});
  BOOST_TEST(plan.name == "2024");
  BOOST_TEST(plan.keys.at("model.learn") == R"(["observation", "transition"])");
  BOOST_TEST(plan.keys.at("model.transition") == "0.5");
  BOOST_TEST(plan.filter.particles == 1000U);
  BOOST_TEST(plan.seed == 9007199254740993U);
  BOOST_CHECK(plan.filter.method == "marginal");
  BOOST_TEST(small_plan("", {"name=1#b"}).name == "1#b");
  BOOST_TEST(small_plan("", {"seed=1", "seed=2"}).seed == 2U);
}

BOOST_AUTO_TEST_CASE(paths_start_from_where_they_were_written) {
  BOOST_TEST(planned_runs(file_experiment).plans[0].file->files.at(0) == "/my data/taux é.csv");
  const Plan assigned = planned_runs(file_experiment, {"data.file=b c.csv"}).plans[0];
  BOOST_TEST(assigned.file->files.at(0) == std::filesystem::current_path() / "b c.csv");
}

BOOST_AUTO_TEST_CASE(an_assignment_switches_between_file_and_simulation) {
  const Plan simulated = planned_runs(file_experiment, {"data.simulate.steps=5"}).plans[0];
  BOOST_CHECK(simulated.simulation && !simulated.keys.contains("data.columns"));
  const Plan read = small_plan("", {"data.file=a.csv"});
  BOOST_CHECK(read.file && !read.keys.contains("data.simulate.steps"));
}

BOOST_AUTO_TEST_CASE(spellings_of_one_value_resolve_alike) {
  const auto resolved = [](const std::string& more) {
    return planned_runs(file_experiment + more).plans[0].toml();
  };
  BOOST_TEST(resolved("from = 2017-01-01") == resolved("from = '2017-01-01'"));
  BOOST_TEST(resolved("[filter]\ness_threshold = 1\nbatch = 32.0") == resolved(""));
}

BOOST_AUTO_TEST_CASE(the_resolved_text_resolves_to_itself) {
  const Plan plan = small_plan(
      every_table, {R"(name="a \"b\" \\ é")", "model.transition=[[0.1, -0.0], [1e-320, 1e22]]",
                    "output.clouds=[3, 1]", "inference.quantiles=[]"});
  const Plan again = planned_runs(plan.toml()).plans.at(0);
  BOOST_TEST(again.toml() == plan.toml());
  BOOST_CHECK(again.model.values == plan.model.values && again.name == plan.name);
  BOOST_CHECK(resolved_keys(plan.toml()) == plan.keys);
}

BOOST_AUTO_TEST_CASE(numbers_survive_the_resolved_text_to_the_bit) {
  std::mt19937_64 random(1);
  std::vector<double> drawn{-0.0, 5e-324, 1.7976931348623157e308, 9007199254740994.0, 1e16};
  while (drawn.size() < 3000) {
    const auto number = std::bit_cast<double>(random());
    if (std::isfinite(number)) drawn.push_back(number);
  }
  const Tensor numbers({drawn.size()}, drawn);
  const Literal read = parse_toml("x = " + to_toml(Value(numbers)), "numbers").items.at(0);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    BOOST_REQUIRE_EQUAL(std::bit_cast<std::uint64_t>(read.items.at(i).real),
                        std::bit_cast<std::uint64_t>(numbers.flat(i)));
  }
}

BOOST_AUTO_TEST_CASE(differences_list_changed_added_and_removed_keys) {
  const auto changes =
      differences(small_plan("").toml(),
                  small_plan("", {"filter.batch=7", "resampler.plugin=systematic"}).toml());
  Words lines;
  for (const KeyDifference& change : changes)
    lines.push_back(change.key + ' ' + change.before + '>' + change.after);
  BOOST_TEST(
      lines == (Words{"filter.batch 32>7", R"(resampler.plugin "optimal_placement">"systematic")",
                      "resampler.tail_scale 2>"}),
      boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(the_manual_names_every_key) {
  std::ostringstream page;
  page << std::ifstream("docs/experiments.md").rdbuf();
  const Plan plan = small_plan(every_table);
  for (const auto& [key, value] : plan.keys) {
    const std::string name = leaf_key(key);
    const auto declares = [&](const PluginChoice& choice) {
      return choice.plugin.description().setting(name) != nullptr;
    };
    if (declares(plan.model) || declares(plan.resampler) ||
        declares(plan.training.value().optimizer))
      continue;
    BOOST_CHECK_MESSAGE(page.str().find('`' + name + '`') != std::string::npos,
                        key << " is not described");
  }
}

}  // namespace placer::host
