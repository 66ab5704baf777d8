// tools/fuzz drives these with libFuzzer, and property_test.cpp with seeded mutations.
#include "tests/data/fuzz_targets.hpp"

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <utility>

#include "framework/common/error.hpp"
#include "framework/data/assemble.hpp"
#include "framework/data/text.hpp"
#include "framework/data/write_csv.hpp"

namespace placer::tests {
namespace {

using namespace host;

void promise(bool kept, const char* what) {
  if (!kept) throw std::logic_error(what);
}

// The input's first three bytes choose the keys.
DataSource source_from(std::string_view choice) {
  std::size_t left = 0;
  for (const unsigned char byte : choice) left = left << 8 | byte;
  const auto pick = [&](std::size_t count) { return std::exchange(left, left / count) % count; };
  const std::vector<std::vector<ColumnReference>> columns = {
      {}, {"y"}, {std::size_t{2}}, {"y", "é"}};
  DataSource source{.columns = columns[pick(4)]};
  if (const std::size_t time = pick(3))
    source.time = time == 1 ? ColumnReference("t") : std::size_t{1};
  source.transform = static_cast<DataTransform>(pick(4));
  if (pick(4) == 1) source.series = "s";
  if (const std::size_t role = pick(6); role > 3)
    (role == 4 ? source.controls : source.states) = {std::size_t{3}};
  if (const std::size_t bound = pick(6); bound > 3)
    (bound == 4 ? source.from : source.to) = "2001-01-02";
  if (const std::size_t mark = pick(6); mark > 3) source.decimal = mark == 4 ? '.' : ',';
  if (const std::size_t header = pick(6); header > 3) source.header = header == 4;
  if (const std::size_t skip = pick(6); skip > 3)
    (skip == 4 ? source.skip_rows : source.skip_footer) = 1;
  if (const std::size_t format = pick(6); format > 3)
    source.date_format = format == 4 ? "excel" : "%Y%m";
  if (pick(4) == 1) source.empty_rows_are_missing = true;
  return source;
}

bool same_bits(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](double x, double y) {
    return std::isnan(x) ? std::isnan(y) : x == y && std::signbit(x) == std::signbit(y);
  });
}

void check_series(const host::Series& series) {
  const std::size_t steps = series.steps();
  promise(steps > 0 && !series.observations.empty(), "a series has steps");
  for (const Tensor* part : {&series.observations, &series.controls, &series.states}) {
    promise(part->empty() || part->size() == steps * part->shape(1), "shapes agree");
    for (const double value : part->storage()) promise(!std::isinf(value), "values are finite");
  }
  promise(series.times.empty() || series.times.size() == steps, "there is a time for each step");
  for (std::size_t i = 1; i < series.times.size(); ++i) {
    promise(series.times[i - 1] < series.times[i], "times increase");
  }
}

void check_reads_back(host::Series series) {
  series.times.clear();
  std::ostringstream text;
  write_csv(text, {.series = {series}});
  DataSource source{.time = "t"};
  for (std::size_t i = 0; i < series.observations.shape(1); ++i) source.columns.emplace_back(i + 2);
  const Data data =
      readers::assemble(readers::read_text_table(text.str(), "copy", source), "", source);
  promise(same_bits(data.series[0].observations.storage(), series.observations.storage()),
          "a copy is exact");
}

template <class Read>
void fuzz_table(std::string_view input, Read read) {
  if (input.size() < 3) return;
  const DataSource source = source_from(input.substr(0, 3));
  Data data;
  try {
    data = readers::assemble(read(std::string(input.substr(3)), "input", source), "", source);
  } catch (const InputError& error) {
    return promise(std::string_view(error.what()).starts_with("input"), "errors name the file");
  }
  promise(!data.series.empty(), "there is a series");
  for (const host::Series& series : data.series) check_series(series);
  check_reads_back(data.series[0]);
}

void fuzz_dates(std::string_view input) {
  for (const DateOrder order :
       {DateOrder::day_month_year, DateOrder::month_day_year, DateOrder::year_month_day}) {
    const std::optional<Period> period = parse_date(input, order);
    if (!period) continue;
    promise(period->start <= period->end, "a period runs forwards");
    // Zones can carry a date out of the years 0 to 9999, and fractions near 1970 have many digits.
    if (period->start < -6e10 || period->start > 2.5e11 || std::abs(period->start) < 2) continue;
    const std::optional<Period> again = parse_date(format_date(period->start), order);
    promise(again && again->start == period->start, "a written date reads back");
  }
}

std::vector<std::string> with_keys(const std::vector<std::string>& files) {
  std::vector<std::string> seeds;
  for (const char keys : {'\0', '\5', '\x0a', '\x15', '\x35'}) {
    for (const std::string& file : files) seeds.push_back(std::string{'\0', '\0', keys} + file);
  }
  return seeds;
}

std::string npy_seed(const std::string& dtype, const std::string& order, const std::string& shape,
                     std::size_t bytes) {
  const std::string header =
      "{'descr': " + dtype + ", 'fortran_order': " + order + ", 'shape': " + shape + ", }\n";
  std::string file =
      std::string("\x93NUMPY\1") + '\0' + static_cast<char>(header.size()) + '\0' + header;
  for (std::size_t i = 0; i < bytes; ++i) file += static_cast<char>(i);
  return file;
}

}  // namespace

std::span<const FuzzTarget> fuzz_targets() {
  static const std::vector<FuzzTarget> targets = {
      {"text", [](std::string_view input) { fuzz_table(input, readers::read_text_table); },
       with_keys({"t,y,s\n1,0.5,a\n2,NA,b\n3,1e-3,\"a\n\"\"b\"\n4,2,a\nTotal,3,\n",
                  "\xef\xbb\xbfsep=;\r\nRates\r\n\r\nt;y\r\n;(kg)\r\n31.01.2001;1.234,5\r\n01.02."
                  "2001;2,5\r\n",
                  "# t y\n1  0.5\n---\n2  \"1.5\"\n", "y\n1,5\n\n2,25\n\nSource: none\n",
                  "t\ty\t\xe9\nJan 2, 2001 9:30 PM\t$1,200\t1\n2001-01-03T00:00Z\t963\t2\n",
                  std::string("\xff\xfey\0\n\0001\0\n\0002\0", 12)})},
      {"npy", [](std::string_view input) { fuzz_table(input, readers::read_npy_table); },
       with_keys({npy_seed("'<f8'", "False", "(3,)", 24),
                  npy_seed("'>i2'", "True", "(2, 2, 3)", 24),
                  npy_seed("'<f2'", "False", "(4, 2)", 16),
                  npy_seed("[('t', '<M8[D]'), ('y', '<f4'), ('s', '<U1'), ('', '|V2')]", "False",
                           "(2,)", 36)})},
      {"dates",
       fuzz_dates,
       {"2024-01-31T09:30:00.25+01:00", "Wednesday, 31st Jan 2024 9:30 pm", "31/01/24", "2024Q1",
        "2024-W05", "20240131T093000Z", "2024年1月31日"}}};
  return targets;
}

}  // namespace placer::tests

// For libFuzzer: the environment chooses the target, whose seeds are added to the corpus.
namespace {
const placer::tests::FuzzTarget* chosen_fuzz_target = nullptr;
}

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  const char* reader = std::getenv("PLACER_FUZZ_READER");
  const char* corpus = std::getenv("PLACER_FUZZ_SEEDS");
  for (const auto& target : placer::tests::fuzz_targets()) {
    if (target.name != (reader != nullptr ? reader : "text")) continue;
    chosen_fuzz_target = &target;
    for (std::size_t i = 0; corpus != nullptr && i < target.seeds.size(); ++i) {
      std::ofstream(corpus + ("/seed-" + std::to_string(i)), std::ios::binary) << target.seeds[i];
    }
  }
  if (chosen_fuzz_target == nullptr) std::abort();
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  chosen_fuzz_target->run({bytes, size});
  return 0;
}
