// Time on a grid, its bounds, and the signs that a table is misread.
#include <fmt/format.h>

#include <boost/test/unit_test.hpp>

#include "framework/data/calendar.hpp"
#include "tests/data/reading.hpp"

namespace placer::tests {
namespace {

// The values are 1, 2, 3, ...
std::string table_at(const std::vector<std::string>& times, const std::string& name = "when") {
  std::string text = name + ",y\n";
  for (std::size_t row = 0; row < times.size(); ++row)
    text += fmt::format("{},{}\n", times[row], row + 1);
  return text;
}

std::string read_at(const std::vector<std::string>& times, DataKeys keys) {
  keys.emplace_back("time", "when");
  return outcome(table_at(times), keys);
}

std::string doubts_about(const std::string& bytes, const DataKeys& keys = {}) {
  std::string text;
  for (const host::Finding& finding : load_bytes(bytes, keys).findings)
    text += finding.kind + ": " + finding.text();
  return text;
}

std::string doubts_at(const std::vector<std::string>& times) {
  return doubts_about(table_at(times), {{"time", "when"}});
}

std::vector<std::string> working_days_of_2024() {
  using namespace host::readers;
  std::vector<std::string> days;
  for (int day = 0; day < 366; ++day) {
    const double time = month_start(12 * 2024) + day * placer::host::day_seconds;
    const std::string text = host::format_date(time);
    const bool is_easter = text == "2024-03-29" || text == "2024-04-01";
    if (weekday_of(time) < saturday && !is_common_holiday(time) && !is_easter) days.push_back(text);
  }
  return days;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(times)

BOOST_AUTO_TEST_CASE(a_time_of_the_grid_without_a_row_is_missing) {
  const std::vector<std::pair<std::vector<std::string>, host::DataValue>> grids = {
      {{"0.1", "0.2", "0.5"}, 0.1},
      {{"10", "12", "18"}, std::int64_t{2}},
      {{"2024-02-27", "2024-02-28", "2024-03-02"}, std::int64_t{1}},
      {{"2024-01-01T23:30", "2024-01-01T23:45", "2024-01-02T00:30"}, "15 minutes"},
      {{"2023-12-31", "2024-01-31", "2024-04-30"}, "1 month"},
      {{"2023-11-15", "2023-12-15", "2024-03-15"}, "1 month"},
      {{"2023Q3", "2023Q4", "2024Q3"}, "3 months"},
      {{"202011", "202012", "202103"}, "1 month"},
      {{"2020.833", "2020.917", "2021.167"}, "1 month"},
      {{"2020-W52", "2020-W53", "2021-W03"}, "1 week"},
      {{"2019", "2020", "2023"}, "1 year"},
      {{"2024-03-29 00:00+01:00", "2024-03-30 00:00+01:00", "2024-04-02 00:00+02:00"}, "1 day"},
      {{"2024-03-31 00:00+01:00", "2024-03-31 01:00+01:00", "2024-03-31 05:00+02:00"}, "1 hour"}};
  for (const auto& [times, step] : grids) {
    BOOST_TEST(read_at(times, {{"step", step}}) == "1 2 nan nan 3", times[0]);
    BOOST_TEST(read_at(times, {{"step", "rows"}}) == "1 2 3");
    check_mentions(doubts_at(times), {"data_uneven_times", "data.step = "});
  }
}

BOOST_AUTO_TEST_CASE(each_series_has_its_own_grid_and_differences_keep_their_times) {
  const host::Data data =
      load_bytes("id,t,y\na,1,1\nb,2.5,5\na,4,2\nb,3.5,7\n",
                 {{"series", "id"}, {"time", "t"}, {"step", 1.0}, {"transform", "difference"}});
  BOOST_TEST(spelled(data.series[0].times) == "2 3 4");
  BOOST_TEST(spelled(data.series[1].observations.storage()) == "2");
}

BOOST_AUTO_TEST_CASE(what_does_not_fit_the_grid_is_refused) {
  check_mentions(read_at({"2024-01-01", "2024-01-08", "2024-01-16"}, {{"step", "7 days"}}),
                 {"line 4", "2024-01-16 is off the grid", "\"rows\""});
  check_mentions(read_at({"1", "2"}, {{"step", "7 days"}}), {"is a duration"});
  check_mentions(read_at({"1", "2"}, {{"step", 1e-12}}), {"the limit is"});
  check_mentions(outcome("y\n1\n", {{"step", 1.0}}), {"data.step needs data.time"});
  check_mentions(
      outcome("t,y,u\n1,1,0\n3,1,0\n", {{"time", "t"}, {"step", 1.0}, {"controls", "u"}}),
      {"a step at 2", "control"});
}

BOOST_AUTO_TEST_CASE(weekends_holidays_and_months_are_not_uneven) {
  std::vector<std::string> days = working_days_of_2024();
  BOOST_TEST(doubts_at(days) == "");
  days.erase(days.begin() + 100, days.begin() + 115);
  check_mentions(doubts_at(days), {"data_uneven_times"});
  BOOST_TEST(doubts_at({"2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30"}) == "");
  BOOST_TEST(doubts_at({"2020.833", "2020.917", "2021", "2021.083"}) == "");
  BOOST_TEST(doubts_at({"202011", "202012", "202101"}) == "");
  check_mentions(doubts_about(table_at({"2024-01-01", "2024-01-02", "2024-03-01"})),
                 {"data.time = \"when\""});
}

BOOST_AUTO_TEST_CASE(bounds_are_on_the_files_own_clock) {
  for (const std::string zone : {"+09:00", "-05:00"}) {
    const std::vector<std::string> times = {"2023-12-31 23:00" + zone, "2024-01-01 00:00" + zone,
                                            "2024-01-01 23:00" + zone, "2024-01-02 00:00" + zone};
    BOOST_TEST(read_at(times, {{"from", "2024-01-01"}, {"to", "2024-01-01"}}) == "2 3");
    BOOST_TEST(read_at(times, {{"to", "2024-01-01T00:00:00" + zone}}) == "1 2");
  }
}

BOOST_AUTO_TEST_CASE(a_year_counts_whole) {
  for (const std::vector<std::string>& times :
       {std::vector<std::string>{"2019.75", "2020.0", "2020.75", "2021.0"},
        {"201912", "202001", "202012", "202101"},
        {"20191231", "20200101", "20201231", "20210101"}}) {
    BOOST_TEST(read_at(times, {{"from", std::int64_t{2020}}, {"to", std::int64_t{2020}}}) == "2 3");
    BOOST_TEST(read_at(times, {{"from", "2020-06-01"}}) == "3 4");
  }
  BOOST_TEST(read_at({"202011", "202012", "202101"}, {{"to", std::int64_t{202012}}}) == "1 2");
  BOOST_TEST(read_at({"2020", "2020.25", "2020.5"}, {{"to", 2020.25}}) == "1 2");
}

BOOST_AUTO_TEST_CASE(a_year_and_a_week_or_month_make_one_time) {
  const std::string weeks = "Year,Week,y\n2021,1,3\n2020,52,1\n2021,3,4\n2020,53,2\n";
  BOOST_TEST(outcome(weeks, {{"time", "Year"}, {"time", "Week"}, {"step", "1 week"}}) ==
             "1 2 3 nan 4");
  BOOST_TEST(outcome(weeks, {{"time", "Week"}}) == "1 2 3 4");
  BOOST_TEST(outcome(weeks, {{"time", "Year"}}) == "1 2 3 4");
  BOOST_TEST(outcome("year,month,y\n2020,Dec,1\n2021,Feb,2\n",
                     {{"time", "year"}, {"time", "month"}, {"step", 1.0}}) == "1 nan 2");
  BOOST_TEST(outcome("date,clock,y\n2024-01-02,09:00,2\n2024-01-02,08:00,1\n",
                     {{"time", "date"}, {"time", "clock"}, {"columns", "y"}}) == "1 2");
}

BOOST_AUTO_TEST_CASE(series_are_not_joined_unasked) {
  const std::string panel = "site,t,y\n1,1,1\n1,2,2\n2,1,3\n2,2,4\n";
  check_mentions(outcome(panel, {{"columns", "y"}}), {"data.series = \"site\""});
  BOOST_TEST(outcome(panel, {{"columns", "y"}, {"series", false}}) == "1 2 3 4");
  check_mentions(doubts_about("patient_id,y\na,1\na,2\nb,3\nb,4\n"), {"data_joined_series"});
  BOOST_TEST(doubts_about("t,weather,y\n1,rain,1\n2,rain,2\n3,sun,3\n4,sun,4\n") == "");
}

BOOST_AUTO_TEST_CASE(a_sentinel_gets_a_hint) {
  for (const std::string marker : {"-99.99", "-9999", "9999", "1e+20"}) {
    const std::string table = "y\n1.5\n" + marker + "\n-2\n3\n";
    check_mentions(doubts_about(table), {"data_sentinel", "line 3", ("[" + marker + "]").c_str()});
    BOOST_TEST(doubts_about(table, {{"missing", marker}}) == "");
  }
  BOOST_TEST(doubts_about("y\n870\n999\n1200\n") == "");
  BOOST_TEST(doubts_about("y\n-120.5\n-99.99\n-80\n") == "");
}

BOOST_AUTO_TEST_CASE(percent_signs) {
  const std::string table = "t;y\n1;1,5%\n2;-2,5 %\n3;0\n";
  BOOST_TEST(outcome(table) == "1.5 -2.5 0");
  check_mentions(notes_of(load_bytes(table)), {"data.percent"});
  BOOST_TEST(outcome(table, {{"percent", "fraction"}}) == "0.015 -0.025 0");
  check_mentions(outcome("y\n50%\n0.25\n"), {"line 3", "data.percent"});
  BOOST_TEST(outcome("y\n50%\n0.25\n", {{"percent", "fraction"}}) == "0.5 0.25");
}

BOOST_AUTO_TEST_CASE(headers_with_several_levels) {
  const std::string table =
      "Price,Close,Close,Open\nTicker,ABC,XYZ,ABC\nDate,,,\n2024-01-02,1,2,3\n2024-01-03,4,5,6\n";
  BOOST_TEST(outcome(table, {{"time", "Date"}, {"columns", "Close XYZ"}, {"columns", "Open"}}) ==
             "2 3 5 6");
  BOOST_TEST(outcome(table, {{"time", "Price"}, {"columns", "ABC_Close"}}) == "1 4");
  check_mentions(outcome(table, {{"columns", "Close"}}), {"\"Close ABC\", \"Close XYZ\""});
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace placer::tests
