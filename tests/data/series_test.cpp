#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>

#include "framework/common/error.hpp"
#include "tests/data/reading.hpp"

namespace placer::tests {
namespace {

using host::DateOrder;

std::string iso(std::string_view text, DateOrder order = DateOrder::day_month_year) {
  const std::optional<host::Period> period = host::parse_date(text, order);
  return period ? host::format_date(period->start) : "no date";
}

std::string dates_of(const host::Data& data) {
  std::string text;
  for (const double time : data.series[0].times) text += host::format_date(time) + " ";
  return data.series[0].times_are_dates ? text : "numbers";
}

boost::test_tools::assertion_result has_ecb_file(boost::unit_test::test_unit_id /*test*/) {
  const char* file = std::getenv("PLACER_ECB_FILE");
  if (file != nullptr && *file != '\0') return true;
  std::puts("SKIPPED: set PLACER_ECB_FILE to the ECB's eurofxref-hist.csv to test reading it");
  return false;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(dates)

BOOST_AUTO_TEST_CASE(spellings) {
  BOOST_TEST(
      host::parse_date("2024-01-31", DateOrder::month_day_year).value_or(host::Period{}).start ==
      1706659200);
  for (const char* text :
       {"2024/1/31", "2024.01.31.", "2024. 01. 31.", "20240131", "31/01/2024", "31.1.24",
        "31 Jan 2024", "31-JAN-24", "31jan2024", "January 31, 2024", "2024-Jan-31",
        "Wed, 31st of Jan. 2024", "2024年1月31日", "2024-01-31 00:00:00", "2024-01-31T01:00+01:00",
        "Jan 31, 2024, 12:00 AM"}) {
    BOOST_CHECK_MESSAGE(iso(text) == "2024-01-31", text);
  }
  for (const char* text :
       {"2024-01-31T21:30:00Z", "20240131T213000", "20240131213000", "31/01/2024 9:30 pm",
        "2024-01-31 16:30:00 -0500", "2024-01-31 21:30 UTC"}) {
    BOOST_CHECK_MESSAGE(iso(text) == "2024-01-31T21:30:00", text);
  }
  for (const char* text :
       {"2024-04", "2024M04", "Apr 2024", "04/2024", "2024Q2", "Q2 2024", "2024-W14"}) {
    BOOST_CHECK_MESSAGE(iso(text) == "2024-04-01", text);
  }
  for (const char* text :
       {"", "2023-02-29", "2024-13-01", "01/31/2024", "2024Q5", "2024-W53", "2024-01-31 25:00",
        "2024-01-31 10:00 CET", "2024-01-31x", "Jan", "1/2", "2024-01-31,1"}) {
    BOOST_CHECK_MESSAGE(iso(text) == "no date", text);
  }
  BOOST_TEST(iso("1871-01-01 00:00:00.25") == "1871-01-01T00:00:00.25");
  BOOST_TEST(iso("01/02/69", DateOrder::month_day_year) == "1969-01-02");
}

BOOST_AUTO_TEST_CASE(day_and_month_are_never_swapped_silently) {
  const std::string doubtful = "t,y\n01/02/2024,1\n02/02/2024,2\n";
  check_mentions(outcome(doubtful, {{"time", "t"}}),
                 {"line 2", "2024-02-01", "2024-01-02", "data.date_order"});
  BOOST_TEST(dates_of(load_bytes(doubtful, {{"time", "t"}, {"date_order", "mdy"}})) ==
             "2024-01-02 2024-02-02 ");
  BOOST_TEST(dates_of(load_bytes(doubtful + "13/02/2024,3\n", {{"time", "t"}})) ==
             "2024-02-01 2024-02-02 2024-02-13 ");
  BOOST_TEST(dates_of(load_bytes(doubtful + "02/13/2024,3\n", {{"time", "t"}})) ==
             "2024-01-02 2024-02-02 2024-02-13 ");
  check_mentions(outcome(doubtful + "13/02/2024,3\n02/14/2024,4\n", {{"time", "t"}}),
                 {"line 5", "another order"});
  check_mentions(outcome("t,y\n24-01-13,1\n24-01-14,2\n", {{"time", "t"}}), {"data.date_order"});
  BOOST_TEST(dates_of(load_bytes("t,y\n30/01/24,1\n31/01/24,2\n01/02/24,3\n", {{"time", "t"}})) ==
             "2024-01-30 2024-01-31 2024-02-01 ");
}

BOOST_AUTO_TEST_CASE(dates_that_look_like_numbers) {
  const auto read = [](const std::string& time, const char* format = nullptr) {
    DataKeys keys = {{"time", "t"}};
    if (format != nullptr) keys.emplace_back("date_format", format);
    return dates_of(load_bytes("t,y\n" + time + ",1\n", keys));
  };
  BOOST_TEST(read("20240131") == "2024-01-31 ");
  BOOST_TEST(read("01.2024") == "2024-01-01 ");
  BOOST_TEST(read("45322") == "numbers");
  BOOST_TEST(read("45322.5", "excel") == "2024-01-31T12:00:00 ");
  BOOST_TEST(read("1706659200", "unix") == "2024-01-31 ");
  BOOST_TEST(read("1706659200500", "unix_ms") == "2024-01-31T00:00:00.5 ");
  BOOST_TEST(read("202401", "%Y%m") == "2024-01-01 ");
  BOOST_TEST(read("Jan-24", "%b-%y") == "2024-01-01 ");
  check_mentions(outcome("t,y\n45322,1\n", {{"time", "t"}, {"to", "2024-02-01"}}),
                 {"data.date_format"});
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(series)

BOOST_AUTO_TEST_CASE(rows_are_ordered_and_bounds_are_inclusive) {
  const std::string file =
      "t,y\n2024-01-01,5\n2023-12-31 23:59:59,4\n2023-01-02,3\n2023-01-01,2\n2022-12-31,oops\n";
  BOOST_TEST(outcome(file, {{"time", "t"}, {"from", "2023-01-01"}, {"to", "2023-12-31"}}) ==
             "2 3 4");
  BOOST_TEST(outcome(file, {{"time", "t"}, {"from", 2023}, {"to", 2023}}) == "2 3 4");
  check_mentions(outcome(file, {{"time", "t"}, {"from", 2025}}),
                 {"no row", "2022-12-31 to 2024-01-01"});
  check_mentions(outcome(file, {{"time", "t"}, {"from", 2024}, {"to", 2023}}), {"is after"});
  check_mentions(outcome(file, {{"time", "t"}, {"from", "01/02/2023"}}),
                 {"data.from", "2024-01-31"});
  check_mentions(outcome(file, {{"from", 2023}}), {"need data.time"});
  check_mentions(notes_of(load_bytes("t,y\n2024-01-02,1\n2024-01-01,2\n")),
                 {"backwards", "data.time"});

  const std::string years = "year,y\n1873,3\n1872,2\n1871,1\n";
  BOOST_TEST(outcome(years, {{"time", "year"}, {"from", 1872}}) == "2 3");
  BOOST_TEST(outcome(years, {{"time", "year"}, {"from", "1871-01-01"}, {"to", "1872-12-31"}}) ==
             "1 2");
}

BOOST_AUTO_TEST_CASE(duplicate_times_are_refused_with_both_lines) {
  check_mentions(outcome("t,y\n2024-01-02,1\n2024-01-01,2\n2 Jan 2024,3\n", {{"time", "t"}}),
                 {"line 4", "duplicate time 2024-01-02", "line 2"});
}

BOOST_AUTO_TEST_CASE(transforms) {
  const std::string file = "t,y,u\n5,8,50\n4,4,40\n3,NA,30\n2,2,20\n1,1,\n";
  const host::Data data =
      load_bytes(file, {{"time", "t"}, {"controls", "u"}, {"transform", "log_return"}});
  const host::Series& returns = data.series[0];
  BOOST_TEST(spelled(returns.observations.storage()) ==
             spelled({100 * std::log(2), NAN, NAN, 100 * std::log(2)}));
  BOOST_TEST(spelled(returns.times) == "2 3 4 5");
  BOOST_TEST(spelled(returns.controls.storage()) == "20 30 40 50");
  BOOST_TEST(data.missing == 2U);
  check_mentions(notes_of(data), {"2 of 4 returns are missing"});
  check_mentions(outcome(file, {{"controls", "u"}}), {"line 6", "control"});

  BOOST_TEST(outcome("y\n1\n-3\n", {{"transform", "difference"}}) == "-4");
  BOOST_TEST(outcome("y\n1\n", {{"transform", "log"}}) == "0");
  check_mentions(outcome("y\n1\n0\n2\n", {{"transform", "log_return"}}),
                 {"line 3", "not positive"});
  check_mentions(outcome("y\n-1\n-2\n", {{"transform", "log_return"}}), {"line 2", "not positive"});
  check_mentions(outcome("y\n1\n", {{"transform", "log_return"}}), {"two rows"});
}

BOOST_AUTO_TEST_CASE(a_long_table_and_several_files) {
  const std::string file =
      "id,t,y,x\nmean,2,4,NA\ntotal,1,10,7\nmean,1,1,8\ntotal,2,30,9\ntotal,3,NA,6\n";
  DataKeys keys = {{"series", "id"}, {"time", "t"}, {"states", "x"}};
  const host::Data data = load_bytes(file, keys);
  BOOST_REQUIRE(data.series.size() == 2);
  BOOST_TEST(data.series[0].name == "mean");
  BOOST_TEST(spelled(data.series[0].observations.storage()) == "1 4");
  BOOST_TEST(spelled(data.series[0].states.storage()) == "8 nan");
  BOOST_TEST(spelled(data.series[1].observations.storage()) == "10 30 nan");

  keys.emplace_back("file", saved("y;x;t;id\n0,5;1;1;mean\n", "other.csv"));
  const host::Data both = load_bytes(file, keys);
  BOOST_REQUIRE(both.series.size() == 3);
  BOOST_TEST(both.series[2].name == "other/mean");
  BOOST_TEST(spelled(both.series[2].observations.storage()) == "0.5");
}

BOOST_AUTO_TEST_CASE(a_missing_file_shows_the_hint) {
  check_mentions(outcome("y\n1\n", {{"file", "absent.csv"}, {"hint", "Ask the bank."}}),
                 {"absent.csv", "no such file", "Ask the bank."});
}

BOOST_AUTO_TEST_CASE(keys_refuse_wrong_values) {
  for (const DataKeys& keys : {DataKeys{{"columns", 0}},
                               {{"transform", "returns"}},
                               {{"header", "yes"}},
                               {{"separator", "ab"}},
                               {{"skip_rows", -1}},
                               {{"date_format", "DD/MM"}},
                               {{"series", "a"}, {"series", "b"}},
                               {{"step", "7 fortnights"}},
                               {{"step", -1}},
                               {{"file", ""}}}) {
    BOOST_CHECK_THROW(source_with(keys), host::InputError);
  }
}

BOOST_AUTO_TEST_CASE(the_ecb_file_as_published, *boost::unit_test::precondition(has_ecb_file)) {
  const host::Data data = host::load_data(source_with({{"file", std::getenv("PLACER_ECB_FILE")},
                                                       {"columns", "HUF"},
                                                       {"time", "Date"},
                                                       {"from", "2017-01-01"},
                                                       {"to", "2023-01-01"},
                                                       {"transform", "log_return"}}));
  const host::Series& returns = data.series.at(0);
  BOOST_TEST(returns.steps() == 1536U);
  BOOST_CHECK_SMALL(returns.observations.flat(0) + 0.16494449, 5e-9);
  BOOST_CHECK_SMALL(returns.observations.flat(1) + 0.19115818, 5e-9);
  BOOST_CHECK_SMALL(returns.observations.flat(2) + 0.02270405, 5e-9);
  BOOST_TEST(host::format_date(returns.times.back()) == "2022-12-30");
  BOOST_TEST(data.notes.empty());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::tests
