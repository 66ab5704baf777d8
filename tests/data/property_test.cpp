#include <fmt/format.h>

#include <bit>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>
#include <sstream>

#include "framework/data/write_csv.hpp"
#include "tests/data/fuzz_targets.hpp"
#include "tests/data/reading.hpp"

namespace placer::tests {

struct Chance {
  std::mt19937_64 engine{1};

  std::size_t below(std::size_t count) { return engine() % count; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  std::string among(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }
  double any_finite() {
    const double value = std::bit_cast<double>(engine());
    return std::isfinite(value) ? value : 0;
  }
};

namespace {

// One way of saving a table of dates and prices.
struct Dialect {
  std::string separator, decimal, thousands, date, line_end, missing;
  bool quote_all, trailing_separator;

  explicit Dialect(Chance& chance)
      : separator(chance.among({",", ";", "\t", " ", ", ", "|"})),
        decimal(chance.among({".", ","})),
        thousands(chance.among({"", "", "'", "\u00a0", decimal == "." ? "," : "."})),
        date(chance.among(
            {"{0}-{1}-{2}", "{2}.{1}.{0}", "{1}/{2}/{0}", "{0}{1}{2}", "{0}/{1}/{2} 00:00"})),
        line_end(chance.among({"\n", "\r\n", "\r"})),
        missing(chance.among({"", "NA", "N/A", "NaN", "null", "."})),
        quote_all(chance.one_in(4)),
        trailing_separator(chance.one_in(4)) {}

  std::string row(std::initializer_list<std::string> cells) const {
    std::string text;
    for (const std::string& cell : cells) {
      const bool needs_quotes =
          cell.find(separator[0]) != std::string::npos || (cell.empty() && separator == " ");
      text += (quote_all || needs_quotes ? '"' + cell + '"' : cell) + separator;
    }
    return text.substr(0, text.size() - (trailing_separator ? 0 : separator.size())) + line_end;
  }

  std::string price(std::size_t cents) const {
    std::string whole = std::to_string(cents / 100);
    for (std::size_t at = whole.size(); at > 3; at -= 3) whole.insert(at - 3, thousands);
    return fmt::format("{}{}{:02}", whole, decimal, cents % 100);
  }

  std::string day(double seconds) const {
    const std::string iso = host::format_date(seconds);
    return fmt::format(fmt::runtime(date), iso.substr(0, 4), iso.substr(5, 2), iso.substr(8, 2));
  }
};

host::Tensor random_tensor(Chance& chance, std::size_t steps, std::size_t width, bool gaps) {
  host::Tensor tensor = host::Tensor::filled({steps, width});
  for (double& value : tensor.storage()) {
    const double round = static_cast<double>(chance.below(20000)) / (chance.one_in(2) ? 1000 : 1);
    const bool gap = gaps && &value != tensor.data() && chance.one_in(4);
    value = gap ? NAN : chance.one_in(2) ? chance.any_finite() : round;
  }
  return tensor;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(properties, Chance)

BOOST_AUTO_TEST_CASE(every_dialect_gives_the_clean_result) {
  for (int trial = 0; trial < 1500; ++trial) {
    const Dialect dialect(*this);
    std::vector<double> times, prices;
    std::vector<std::string> rows;
    const double start = 86400.0 * static_cast<double>(below(20000));
    // Thirteen days in a row include one that cannot be a month.
    for (std::size_t day = 0, days = 13 + below(20); day < days; ++day) {
      const std::size_t cents = below(one_in(2) ? 100'000 : 1'000'000'000);
      const bool gap = day != 5 && one_in(6);
      times.push_back(start + 86400.0 * static_cast<double>(day));
      prices.push_back(gap ? NAN : static_cast<double>(cents) / 100);
      rows.push_back(
          dialect.row({dialect.day(times.back()), gap ? dialect.missing : dialect.price(cents),
                       among({"ok", "Station 7", "a;b", "x, y"})}));
      if (one_in(10)) rows.back() += among({"", "# checked, 1;2"}) + dialect.line_end;
    }
    if (one_in(2)) std::reverse(rows.begin(), rows.end());
    const bool named = !one_in(4);
    std::string file = among({"", "\xef\xbb\xbf"});
    if (one_in(3))
      file +=
          among({"Price list 2024", "# Date, Price", "Exported: 2024-01-31"}) + dialect.line_end;
    if (named) file += dialect.row({among({"Date", "DATE"}), among({"Price", " price"}), "Remark"});
    for (const std::string& row : rows) file += row;
    if (one_in(3))
      file += one_in(2) ? dialect.row({"Total", dialect.price(12345), ""}) : "Source: a bank, 2024";

    const DataKeys keys = named && one_in(2) ? DataKeys{{"time", "date"}, {"columns", "price"}}
                                             : DataKeys{{"time", 1}, {"columns", 2}};
    BOOST_TEST_CONTEXT(file) {
      BOOST_REQUIRE_EQUAL(outcome(file, keys), spelled(prices));
      BOOST_REQUIRE(load_bytes(file, keys).series[0].times == times);
    }
  }
}

BOOST_AUTO_TEST_CASE(written_tables_read_back_exactly) {
  for (int trial = 0; trial < 300; ++trial) {
    host::Data data{.observation_names = {"y", among({"z", "a, \"b\"", "débit (m³/s)"})}};
    const bool dates = one_in(2);
    for (std::size_t index = 0, count = 1 + below(3); index < count; ++index) {
      const std::size_t steps = 1 + below(6);
      host::Series series{.name = among({"s", "", "#", "Total ", "a;b,"}) + std::to_string(index),
                          .observations = random_tensor(*this, steps, 2, true),
                          .controls = random_tensor(*this, steps, 1, false),
                          .states = random_tensor(*this, steps, 1, true),
                          .times_are_dates = dates};
      for (double time = 20240101; series.times.size() < steps; time += one_in(2) ? 1 : 0.001) {
        series.times.push_back(time);
      }
      data.series.push_back(series);
    }
    std::ostringstream text;
    host::write_csv(text, data);
    DataKeys keys = {{"columns", "y"},
                     {"columns", data.observation_names[1]},
                     {"controls", "u"},
                     {"states", "x"},
                     {"time", "t"}};
    if (data.series.size() > 1) keys.emplace_back("series", "series");
    BOOST_TEST_CONTEXT(text.str()) {
      const host::Data copy = load_bytes(text.str(), keys);
      BOOST_REQUIRE_EQUAL(copy.series.size(), data.series.size());
      for (std::size_t i = 0; i < copy.series.size(); ++i) {
        const host::Series& read = copy.series[i];
        const host::Series& written = data.series[i];
        BOOST_REQUIRE_EQUAL(spelled(read.observations.storage()),
                            spelled(written.observations.storage()));
        BOOST_REQUIRE_EQUAL(spelled(read.states.storage()), spelled(written.states.storage()));
        BOOST_REQUIRE(read.controls == written.controls && read.times == written.times);
        BOOST_REQUIRE(read.times_are_dates == dates &&
                      (copy.series.size() == 1 || read.name == written.name));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(mutated_files_are_read_or_refused) {
  for (const FuzzTarget& target : fuzz_targets()) {
    for (int trial = 0; trial < 3000; ++trial) {
      std::string input = target.seeds[below(target.seeds.size())];
      for (std::size_t edits = below(4); edits > 0; --edits) {
        const std::string piece = one_in(3) ? std::string(1, static_cast<char>(engine()))
                                            : input.substr(below(input.size() + 1), below(6));
        const std::size_t at = below(input.size() + 1);
        input.replace(at, below(3), piece);
      }
      BOOST_TEST_CONTEXT(input) { BOOST_REQUIRE_NO_THROW(target.run(input)); }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_million_rows) {
  std::string file = "t,y\n";
  for (int row = 1'000'000; row > 0; --row) file += fmt::format("{},{}.5\n", row, row % 1000);
  const host::Series series = load_bytes(file, {{"time", "t"}}).series.at(0);
  BOOST_TEST(series.steps() == 1'000'000U);
  BOOST_TEST(series.observations.flat(123'455) == 456.5);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::tests
