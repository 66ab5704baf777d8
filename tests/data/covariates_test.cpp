#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/test/unit_test.hpp>

#include "framework/common/error.hpp"
#include "framework/data/covariate_file.hpp"
#include "tests/data/reading.hpp"

namespace placer::tests {
namespace {

host::Data with_covariates(const std::string& bytes, const DataKeys& keys = {},
                           const std::string& rows = "id,t,y\na,1,5\nb,1,6\n") {
  host::Data data = load_bytes(rows, {{"time", "t"}, {"columns", "y"}, {"series", "id"}});
  host::DataSource source = source_with(keys);
  source.files = {saved(bytes, "weather.csv")};
  source.holds_covariates = true;
  if (!source.time) source.time = "t";
  host::add_covariates(data, source);
  return data;
}

std::string spelled_table(const host::Series& series) {
  const host::Covariates& table = *series.covariates;
  return fmt::format("{} at {}: {}", fmt::join(table.names, " "), spelled(table.times),
                     spelled(table.values.storage()));
}

std::string covariates_read(const std::string& bytes, const DataKeys& keys = {}) try {
  return spelled_table(with_covariates(bytes, keys).series[0]);
} catch (const host::InputError& error) {
  return error.what();
}

}  // namespace

BOOST_AUTO_TEST_SUITE(covariate_files)

BOOST_AUTO_TEST_CASE(every_column_of_numbers_is_one) {
  BOOST_TEST(covariates_read("t,a,b\n2,3,4\n0,1,2\n") == "a b at 0 2: 1 2 3 4");
  BOOST_TEST(covariates_read(",t,note,a\n0,0,dry,1\n1,2,wet,3\n") == "a at 0 2: 1 3");
  BOOST_TEST(covariates_read("Weather\n\nt;a\n0;1,5\n2;3\n") == "a at 0 2: 1.5 3");
  BOOST_TEST(covariates_read("t,Rain Fall,b\n0,1,\n2,3,\n", {{"columns", "rain_fall"}}) ==
             "rain_fall at 0 2: 1 3");
  BOOST_TEST(covariates_read("t,a\n0,1\n2,3\n4,NA\n", {{"to", 2.0}}) == "a at 0 2: 1 3");
}

BOOST_AUTO_TEST_CASE(dates_become_days) {
  const std::string rows = "id,t,y\na,1970-02-01,5\n";
  BOOST_TEST(spelled_table(with_covariates("t,a\n1970-01-02T12:00,1\n", {}, rows).series[0]) ==
             "a at 1.5: 1");
  const DataKeys parts{{"time", "year"}};
  BOOST_TEST(
      spelled_table(with_covariates("year,month,a\n1970,1,4\n1970,2,5\n", parts, rows).series[0]) ==
      "a at 0 31: 4 5");
}

BOOST_AUTO_TEST_CASE(series_share_a_table_or_have_their_own) {
  const host::Data shared = with_covariates("t,a\n0,1\n");
  BOOST_TEST(shared.series[0].covariates == shared.series[1].covariates);
  const host::Data own = with_covariates("id,t,x\nb,0,1\na,0,2\nb,3,4\n", {{"series", "id"}});
  BOOST_TEST(spelled_table(own.series[0]) == "x at 0: 2");
  BOOST_TEST(spelled_table(own.series[1]) == "x at 0 3: 1 4");
  check_mentions(covariates_read("id,t,x\na,0,1\n", {{"series", "id"}}),
                 {"series \"b\"", "data.covariates.series"});
}

BOOST_AUTO_TEST_CASE(faults_name_their_line_and_the_tables_own_keys) {
  check_mentions(covariates_read("t,a\n0,1\n1,NA\n"),
                 {"weather.csv, line 3, column \"a\"", "missing", "data.covariates.columns"});
  check_mentions(covariates_read("t,a\n0,1\n1,inf\n2,3\n"), {"line 3", "not a finite number"});
  check_mentions(covariates_read("t,a\n0,1\n0,2\n"),
                 {"line 3", "duplicate", "data.covariates.series"});
  check_mentions(covariates_read("t,a\n0,1\n,2\n3,4\n"), {"line 3", "the time is missing"});
  check_mentions(covariates_read("t,a\n2024-01-01,1\n"), {"line 2", "are dates", "are numbers"});
  check_mentions(covariates_read("t,a,a\n0,1,2\n"), {"columns 2 and 3"});
  check_mentions(covariates_read("t\n0\n1\n"), {"no column of numbers"});
  check_mentions(covariates_read("tt,a\n0,1\n"), {"for data.covariates.time", "nearest is \"tt\""});
  const host::Data marked = with_covariates("t,a\n0,1\n1,2\n2,-9999\n3,1\n4,2\n5,3\n");
  check_mentions(marked.findings.at(0).text(), {"weather.csv", "data.covariates.missing"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::tests
