#include <boost/test/unit_test.hpp>

#include "tests/data/reading.hpp"

namespace placer::tests {
namespace {

DataKeys starting_at(host::DataValue start, DataKeys keys = {}) {
  keys.insert(keys.end(), {{"time", "t"}, {"columns", "y"}, {"start", std::move(start)}});
  return keys;
}

// As in "0=nan 1=5".
std::string steps_of(const host::Series& series) {
  std::string text;
  for (std::size_t step = 0; step < series.steps(); ++step) {
    text += (step > 0 ? " " : "") + host::time_text(series.times[step], series.times_are_dates);
    text += '=' + spelled({series.observations(step, 0)});
  }
  return text;
}

std::string steps_read(const std::string& bytes, const DataKeys& keys) {
  return steps_of(load_bytes(bytes, keys).series[0]);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(data_start)

BOOST_AUTO_TEST_CASE(it_adds_an_unobserved_step_in_silence) {
  const std::string bytes = "t,y,u,x\n1,5,2,7\n2,6,3,8\n";
  const host::Data data = load_bytes(bytes, starting_at(0.0, {{"controls", "u"}, {"states", "x"}}));
  BOOST_TEST(steps_of(data.series[0]) == "0=nan 1=5 2=6");
  BOOST_TEST(spelled(data.series[0].controls.storage()) == "2 2 3");
  BOOST_TEST(spelled(data.series[0].states.storage()) == "nan 7 8");
  BOOST_TEST((data.notes.empty() && data.findings.empty() && data.missing == 0));
  BOOST_TEST(steps_read(bytes, starting_at(1.0)) == "1=5 2=6");
  BOOST_TEST(steps_read(bytes, starting_at(1.5, {{"from", 2.0}})) == "1.5=nan 2=6");
  BOOST_TEST(load_bytes(bytes, starting_at(-9.0)).findings.at(0).kind == "data_uneven_times");
  check_mentions(outcome(bytes, starting_at(1.5)), {"line 2", "1.5, is after", "data.from"});
  check_mentions(outcome(bytes, starting_at("2024-01-01")), {"is not a number"});
  check_mentions(outcome(bytes, {{"columns", "y"}, {"start", 0.0}}), {"needs data.time"});
  check_mentions(outcome("t,y\n1,NA\n", starting_at(0.0)), {"nothing to filter"});
}

BOOST_AUTO_TEST_CASE(a_grid_is_filled_from_it) {
  const std::string bytes = "t,y,u\n3,5,1\n5,6,1\n";
  BOOST_TEST(steps_read(bytes, starting_at(1.0, {{"step", 1.0}})) == "1=nan 2=nan 3=5 4=nan 5=6");
  BOOST_TEST(load_bytes(bytes, starting_at(1.0, {{"step", 1.0}})).missing == 2U);
  check_mentions(outcome(bytes, starting_at(0.0, {{"step", 2.0}})),
                 {"line 2", "data.start, 0, is off the grid"});
  check_mentions(outcome(bytes, starting_at(-1.0, {{"step", 2.0}, {"controls", "u"}})),
                 {"a step at 1", "a control is needed"});
  check_mentions(outcome(bytes, starting_at(-1e12, {{"step", 1.0}})), {"the limit"});
  const std::string months = "t,y\n2024-04-30,1\n2024-05-31,2\n";
  BOOST_TEST(steps_read(months, starting_at("2024-02-29", {{"step", "1 month"}})) ==
             "2024-02-29=nan 2024-03-31=nan 2024-04-30=1 2024-05-31=2");
  check_mentions(outcome(months, starting_at("2024-03-30", {{"step", "1 month"}})),
                 {"data.start, 2024-03-30, is off the grid"});
  BOOST_TEST(outcome("t,y\n1891.1667,1\n1891.25,2\n", starting_at(1891.0, {{"step", "1 month"}})) ==
             "nan nan 1 2");
}

BOOST_AUTO_TEST_CASE(each_series_begins_at_it) {
  const std::string bytes = "id,t,y\na,1,5\nb,3,6\na,2,7\n";
  const host::Data data = load_bytes(bytes, starting_at(1.0, {{"series", "id"}, {"step", 1.0}}));
  BOOST_TEST(steps_of(data.series[0]) == "1=5 2=7");
  BOOST_TEST(steps_of(data.series[1]) == "1=nan 2=nan 3=6");
  check_mentions(outcome(bytes, starting_at(2.0, {{"series", "id"}})), {"line 2", "is after"});
}

BOOST_AUTO_TEST_CASE(it_precedes_the_first_difference) {
  const std::string bytes = "t,y\n2,1\n4,3\n6,8\n";
  const DataKeys plain{{"transform", "difference"}}, grid{plain[0], {"step", 2.0}};
  BOOST_TEST(steps_read(bytes, starting_at(0.0, plain)) == "0=nan 4=2 6=5");
  BOOST_TEST(steps_read(bytes, starting_at(0.0, grid)) == "0=nan 2=nan 4=2 6=5");
  BOOST_TEST(steps_read(bytes, starting_at(3.0, plain)) == "3=nan 4=2 6=5");
  check_mentions(outcome(bytes, starting_at(3.0, grid)), {"off the grid"});
  for (const DataKeys& keys : {plain, grid}) {
    BOOST_TEST(steps_read(bytes, starting_at(2.0, keys)) == "2=nan 4=2 6=5");
    BOOST_TEST(steps_read(bytes, starting_at(4.0, keys)) == "4=2 6=5");
    check_mentions(outcome(bytes, starting_at(5.0, keys)), {"line 3", "is after"});
  }
}

BOOST_AUTO_TEST_CASE(it_is_written_as_the_times_are) {
  const std::string zoned = "t,y\n2024-01-02T00:00+01:00,1\n";
  BOOST_TEST(steps_read(zoned, starting_at("2024-01-02")) == "2024-01-01T23:00:00=1");
  BOOST_TEST(outcome(zoned, starting_at("2024-01-01T22:00Z")) == "nan 1");
  check_mentions(outcome(zoned, starting_at("2024-01-02T00:00Z")), {"is after"});
  check_mentions(outcome(zoned, starting_at(0.5)), {"is not a date"});
  check_mentions(outcome(zoned, starting_at("01/02/2023")), {"is not clear"});
  BOOST_TEST(steps_read("t,y\n202402,1\n", starting_at(std::int64_t{202401})) ==
             "2024-01-01=nan 2024-02-01=1");
  BOOST_TEST(steps_read("t,y\n45293,1\n", starting_at(45292.0, {{"date_format", "excel"}})) ==
             "2024-01-01=nan 2024-01-02=1");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::tests
