#include "framework/storage/run_file.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <numeric>
#include <random>
#include <set>

#include "framework/common/error.hpp"
#include "framework/storage/file_claim.hpp"
#include "tests/storage/scratch_folder.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

Tensor counting(const std::vector<std::size_t>& shape) {
  Tensor tensor = Tensor::filled(shape);
  std::iota(tensor.storage().begin(), tensor.storage().end(), 0.5);
  return tensor;
}

RunRecord example_record(std::size_t particles) {
  RunRecord record;
  record.summary = {.study = "árvíz", .status = RunStatus::finished, .seed = ~std::uint64_t{0}};
  record.summary.experiment = "seed = 1\n";
  record.summary.settings = {{"seed", "1"}, {"model.weights", std::string(100 * particles, '7')}};
  record.summary.plugins["model"] = {{"name", "mine"}};
  record.summary.parameters = {{"model.a", counting({})}, {"model.a_b", counting({2, 2})}};
  record.summary.learned = {"model.a", "model.a_b"};
  record.summary.epochs = 2;
  record.summary.result = RunResult{.elbo = {-1.5, 0.25}, .per_filter = {-1.25, -1.75}};
  record.data.series = {{"first", counting({3, 2}), {}, counting({3, 1}), {10, 20, 30}, true},
                        {"", counting({1, 2}), {}, counting({1, 1}), {40}, true}};
  record.data.training_steps = {3, 0};
  record.data.observation_names = {"x", "a \"long\" title\n"};
  record.summary.data_fingerprint = data_fingerprint(record.data);
  const std::vector<double> curve{1, 2};
  record.history = {curve, curve, curve, curve, curve, curve, curve, curve, curve};
  record.history.parameters["model.a_b"] = counting({2, 2, 2});
  record.checkpoint = {.point = {1, 2, 3}, .iterations = 2};
  record.inference.values.filtering.mean = counting({4, 1});
  record.inference.values.positions = counting({3, particles, 1});
  record.inference.cloud_steps = {0, 2, 3};
  return record;
}

bool same_content(const RunRecord& a, const RunRecord& b) {
  return a.summary.study == b.summary.study && a.summary.seed == b.summary.seed &&
         a.summary.experiment == b.summary.experiment && a.summary.settings == b.summary.settings &&
         a.summary.plugins == b.summary.plugins && a.summary.parameters == b.summary.parameters &&
         a.summary.learned == b.summary.learned && a.summary.result && b.summary.result &&
         a.summary.result->per_filter == b.summary.result->per_filter &&
         data_fingerprint(a.data) == data_fingerprint(b.data) &&
         a.data.series[1].times == b.data.series[1].times &&
         a.data.observation_names == b.data.observation_names &&
         a.history.seconds == b.history.seconds && a.history.parameters == b.history.parameters &&
         a.checkpoint.point == b.checkpoint.point &&
         a.inference.values.positions == b.inference.values.positions &&
         a.inference.cloud_steps == b.inference.cloud_steps;
}

BOOST_FIXTURE_TEST_SUITE(run_file, ScratchFolder)

BOOST_AUTO_TEST_CASE(small_and_large_records_read_back) {
  for (const std::size_t particles : {5, 50'001}) {
    const RunRecord record = example_record(particles);
    write_run(file, record);
    BOOST_TEST(same_content(read_run(file), record));
    BOOST_TEST(std::isnan(read_summary(file).seconds_per_epoch));
  }
}

BOOST_AUTO_TEST_CASE(covariates_read_back_and_stay_shared) {
  const auto table = [](std::vector<double> times, bool constant) {
    const std::size_t rows = times.size();
    return std::make_shared<const Covariates>(std::vector<std::string>{"rain", "births"},
                                              std::move(times), counting({rows, 2}), constant);
  };
  RunRecord record = example_record(5);
  std::vector<Series>& series = record.data.series;
  series.resize(4, Series(series[1]));
  record.data.training_steps.resize(4);
  record.inference = {};
  std::set<std::string> fingerprints{data_fingerprint(record.data)};
  for (const auto& other : {table({0, 2}, false), table({0, 1}, false), table({0, 1}, true)}) {
    series[2].covariates = other;
    BOOST_TEST(fingerprints.insert(data_fingerprint(record.data)).second);
  }
  series[0].covariates = series[3].covariates = table({-1, 0.5, 7}, false);
  record.summary.data_fingerprint = data_fingerprint(record.data);
  write_run(file, record);
  const std::vector<Series> read = read_run(file).data.series;
  BOOST_TEST(read[0].covariates == read[3].covariates);
  BOOST_TEST(!read[1].covariates);
  for (const std::size_t i : {0, 2}) {
    const Covariates &before = *series[i].covariates, &after = *read[i].covariates;
    BOOST_TEST((after.names == before.names && after.times == before.times &&
                after.values == before.values &&
                after.piecewise_constant == before.piecewise_constant));
  }
}

BOOST_AUTO_TEST_CASE(coordinates_and_ranks_read_back) {
  RunRecord record = example_record(5);
  Inference& written = record.inference.values;
  written.state_coordinates = {.discrete = {1}, .non_negative = {1}, .names = {"infected"}};
  written.observation_coordinates = {.angles = {0, 1}, .not_discrete = {1, 0}, .names = {"", "é"}};
  written.predictive_rank = counting({4, 2});
  write_run(file, record);
  const Inference read = read_run(file).inference.values;
  for (const auto part : {&Inference::state_coordinates, &Inference::observation_coordinates}) {
    const Coordinates &a = written.*part, &b = read.*part;
    BOOST_TEST((a.names == b.names && a.angles == b.angles && a.discrete == b.discrete &&
                a.not_discrete == b.not_discrete && a.non_negative == b.non_negative));
  }
  BOOST_TEST((read.predictive_rank == written.predictive_rank));
  BOOST_TEST(read_summary(file).state_names == written.state_coordinates.names);
}

BOOST_AUTO_TEST_CASE(times_are_held_against_their_fingerprint) {
  RunRecord record = example_record(5);
  record.summary.time_fingerprint = time_fingerprint(record.data);
  write_run(file, record);
  BOOST_CHECK_NO_THROW(read_run(file));
  record.data.series[0].times[1] = 21;
  write_run(file, record);
  BOOST_CHECK_THROW(read_run(file), InputError);
}

BOOST_AUTO_TEST_CASE(reads_only_the_parts_asked_for) {
  write_run(file, example_record(5));
  const RunRecord record = read_run(file, {.data = false, .parameter_history = false, .clouds = 1});
  BOOST_TEST(record.data.series.empty());
  BOOST_TEST(record.history.epochs() == 2);
  BOOST_TEST(record.history.parameters.empty());
  BOOST_TEST((record.inference.values.positions == counting({1, 5, 1})));
  BOOST_TEST(record.inference.cloud_steps.size() == 1);
}

// Never write the fixture again: it stands for the files that users have.
BOOST_AUTO_TEST_CASE(a_file_of_format_1_opens_whole) {
  const RunRecord record = read_run("tests/storage/format_1.h5");
  BOOST_TEST(record.summary.name == "format_1");
  BOOST_TEST(record.summary.data_fingerprint == data_fingerprint(record.data));
  BOOST_TEST(record.history.epochs() == 4);
  BOOST_TEST(record.inference.values.positions.size() == 4 * 8 * 2);
  // test_run_files.py finds every number of the fixture in this copy.
  if (const char* copy = std::getenv("PLACER_TEST_COPY")) write_run(copy, record);
}

BOOST_AUTO_TEST_CASE(damage_is_reported_or_harmless) {
  const RunRecord record = example_record(5);
  write_run(file, record);
  std::ifstream stream(file, std::ios::binary);
  const std::string whole{std::istreambuf_iterator<char>(stream), {}};
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 200; ++trial) {
    std::string bytes = whole;
    const std::size_t place = random() % bytes.size();
    bytes[place] = static_cast<char>(~bytes[place]);
    if (trial % 10 == 0) bytes.resize(place);
    std::ofstream(file, std::ios::binary) << bytes;
    try {
      BOOST_TEST(same_content(read_run(file), record));
    } catch (const InputError& error) {
      refused += std::string(error.what()).starts_with(file.string()) ? 1 : 0;
    }
  }
  BOOST_TEST(refused > 20);
}

BOOST_AUTO_TEST_CASE(the_fingerprint_follows_numbers_and_the_split_but_not_names) {
  const StoredData data = example_record(1).data;
  StoredData renamed = data, changed = data, split = data;
  renamed.series[0].name = "other";
  changed.series[1].observations.flat(1) = not_known;
  split.training_steps[0] = 2;
  BOOST_TEST(data_fingerprint(renamed) == data_fingerprint(data));
  BOOST_TEST(data_fingerprint(changed) != data_fingerprint(data));
  BOOST_TEST(data_fingerprint(split) != data_fingerprint(data));
}

BOOST_AUTO_TEST_CASE(a_claim_excludes_others_and_leaves_nothing_behind) {
  std::ofstream(folder / ".run.h5.lock") << "";
  std::ofstream(folder / ".run.h5.partial-1") << "left by a process that was killed";
  {
    const auto claim = FileClaim::try_take(file);
    BOOST_TEST(claim.has_value());
    BOOST_TEST(!FileClaim::try_take(file).has_value());
  }
  BOOST_TEST(fs::is_empty(folder));
  BOOST_TEST(FileClaim::try_take(file).has_value());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace placer::host
