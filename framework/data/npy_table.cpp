// NumPy's .npy format, versions 1 to 3: a magic string, a Python dictionary, and the raw array.
#include <fmt/format.h>

#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>

#include "framework/data/calendar.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/table.hpp"
#include "framework/data/text.hpp"

namespace placer::host::readers {
namespace {

// The element of a plain array, or one field of a structured one.
struct NpyField {
  std::string name;
  char type = 'f';  // NumPy's letter
  std::size_t size = 0;
  std::size_t offset = 0;
  bool big_endian = false;
  double seconds = 1;  // in a datetime64's unit
  double ticks = 1;    // of that unit in `seconds`
  int months = 0;      // in that unit, if it is months or years
};

struct NpyHeader {
  std::vector<NpyField> fields;
  std::vector<std::size_t> shape;
  bool structured = false;
  bool fortran_order = false;

  std::size_t item_size() const { return fields.back().offset + fields.back().size; }
};

bool take_time_unit(std::string_view unit, NpyField& field) {
  struct Unit {
    std::string_view name;
    double seconds;
    double ticks;
  };
  field.months = unit == "[Y]" ? 12 : unit == "[M]" ? 1 : 0;
  if (field.months > 0) return true;
  for (const Unit& known : {Unit{"[W]", 7 * 86400, 1},
                            {"[D]", 86400, 1},
                            {"[h]", 3600, 1},
                            {"[m]", 60, 1},
                            {"[s]", 1, 1},
                            {"[ms]", 1, 1e3},
                            {"[us]", 1, 1e6},
                            {"[ns]", 1, 1e9}}) {
    if (unit != known.name) continue;
    field.seconds = known.seconds;
    field.ticks = known.ticks;
    return true;
  }
  return false;
}

class NpyHeaderParser {
 public:
  NpyHeaderParser(std::string_view text, const Table& table) : rest_(text), table_(table) {}

  NpyHeader parse() {
    expect("{");
    bool has_shape = false;
    while (!accept("}")) {
      const std::string_view key = string();
      expect(":");
      if (key == "descr") {
        description();
      } else if (key == "shape" && !has_shape) {
        shape();
        has_shape = true;
      } else if (key == "fortran_order") {
        header_.fortran_order = accept("True");
        if (!header_.fortran_order) expect("False");
      } else {
        damaged();
      }
      accept(",");
    }
    if (!has_shape || header_.fields.empty()) damaged();
    return std::move(header_);
  }

 private:
  [[noreturn]] void damaged() const { table_.refuse("the header of this .npy file is damaged"); }

  bool accept(std::string_view token) {
    consume_while(rest_, [](char c) { return c == ' '; });
    return consume(rest_, token);
  }

  void expect(std::string_view token) {
    if (!accept(token)) damaged();
  }

  std::string_view string() {
    const char mark = accept("\"") ? '"' : '\'';
    if (mark == '\'') expect("'");
    const std::string_view text = consume_while(rest_, [&](char c) { return c != mark; });
    expect({&mark, 1});
    return text;
  }

  void shape() {
    expect("(");
    while (!accept(")")) {
      const std::string_view digits = consume_while(rest_, is_digit);
      std::size_t& extent = header_.shape.emplace_back();
      if (std::from_chars(digits.data(), digits.data() + digits.size(), extent).ec != std::errc())
        damaged();
      accept("L");  // Python 2
      accept(",");
    }
  }

  void description() {
    if (!header_.fields.empty()) damaged();
    header_.structured = accept("[");
    if (!header_.structured) return add_field("", string());
    while (!accept("]")) {
      expect("(");
      const std::string_view name = string();
      expect(",");
      const bool nested = accept("[");
      if (!nested) add_field(name, string());
      if (nested || !accept(")")) {
        table_.refuse(
            fmt::format("the field {} is nested or an array; save plain fields", quote(name)));
      }
      accept(",");
    }
  }

  void add_field(std::string_view name, std::string_view dtype) {
    if (dtype.size() < 2 || header_.fields.size() == most_columns) damaged();
    NpyField field{.name = utf8_or_latin1(name),
                   .type = dtype[1],
                   .offset = header_.fields.empty() ? 0 : header_.item_size(),
                   .big_endian = dtype[0] == '>'};
    std::string_view rest = dtype.substr(2);
    const std::string_view digits = consume_while(rest, is_digit).substr(0, 7);
    std::from_chars(digits.data(), digits.data() + digits.size(), field.size);
    if (field.type == 'U') field.size *= 4;
    const bool word = std::has_single_bit(field.size) && field.size <= 8;
    const auto among = [&](std::string_view types) {
      return types.find(field.type) != std::string_view::npos;
    };
    const bool known = field.type == 'M'   ? field.size == 8 && take_time_unit(rest, field)
                       : field.type == 'f' ? word && field.size > 1
                       : among("iub")      ? word
                                           : among("SUV") && field.size > 0 && header_.structured;
    if (!known) {
      table_.refuse(
          fmt::format("cannot read the dtype {}; save the array with astype(float)", quote(dtype)));
    }
    header_.fields.push_back(std::move(field));
  }

  std::string_view rest_;
  const Table& table_;
  NpyHeader header_;
};

std::uint64_t unsigned_from(std::string_view bytes, bool big_endian) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bits = bits << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return bits;
}

double half_precision(std::uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  const double special = fraction == 0 ? std::numeric_limits<double>::infinity() : std::nan("");
  const double size = exponent == 31  ? special
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(1024 + fraction, exponent - 25);
  return (bits & 0x8000) != 0 ? -size : size;
}

double npy_number(std::string_view bytes, const NpyField& field) {
  const std::uint64_t bits = unsigned_from(bytes, field.big_endian);
  if (field.type == 'f') {
    if (field.size == 2) return half_precision(bits);
    return field.size == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                           : std::bit_cast<double>(bits);
  }
  if (field.type == 'u' || field.type == 'b') return static_cast<double>(bits);
  const std::size_t unused = 64 - 8 * field.size;
  const std::int64_t integer = static_cast<std::int64_t>(bits << unused) >> unused;
  if (field.type == 'M' && integer == std::numeric_limits<std::int64_t>::min()) return std::nan("");
  if (field.months > 0) {
    const std::int64_t months = std::clamp<std::int64_t>(integer, -100'000, 100'000) * field.months;
    return months > -20'000 && months < 90'000 ? month_start(12 * 1970 + static_cast<int>(months))
                                               : std::nan("");
  }
  return static_cast<double>(integer) * field.seconds / field.ticks;
}

// Bytes, or UTF-32, padded with zeros.
std::string npy_text(std::string_view bytes, const NpyField& field) {
  if (field.type != 'U') return utf8_or_latin1(bytes.substr(0, bytes.find('\0')));
  std::string text;
  for (; !bytes.empty(); bytes.remove_prefix(4)) {
    const std::uint64_t point = unsigned_from(bytes.substr(0, 4), field.big_endian) & 0x1fffff;
    if (point == 0) break;
    const int more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    constexpr std::array<unsigned, 4> lead = {0, 0xc0, 0xe0, 0xf0};
    text += static_cast<char>(lead[more] | point >> 6 * more);
    for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | (point >> 6 * i & 0x3f));
  }
  return text;
}

CellKind kind_of_field(const NpyField& field) {
  if (field.type == 'V') return CellKind::empty;  // padding
  if (field.type == 'M') return CellKind::date;
  return field.type == 'S' || field.type == 'U' ? CellKind::text : CellKind::number;
}

// Removes the header, and leaves the array's bytes.
NpyHeader take_npy_header(std::string_view& bytes, const Table& table) {
  const int version = bytes.size() > 6 ? static_cast<unsigned char>(bytes[6]) : 1;
  if (version < 1 || version > 3)
    table.refuse(fmt::format("version {} of .npy is unknown", version));
  const std::size_t start = version == 1 ? 10 : 12;
  const std::size_t length =
      bytes.size() < start ? 0 : unsigned_from(bytes.substr(8, start - 8), false);
  if (bytes.size() < start + length) table.refuse("the file is cut short within its header");
  NpyHeader header = NpyHeaderParser(bytes.substr(start, length), table).parse();
  bytes.remove_prefix(start + length);
  return header;
}

void fill_column(Table& table, std::size_t position, std::string_view bytes,
                 const NpyHeader& header) {
  Column& column = table.columns[position];
  const NpyField& field = header.fields[header.structured ? position : 0];
  const std::size_t width = header.structured ? 1 : table.columns.size();
  const std::size_t index = header.structured ? 0 : position;
  const std::size_t steps = table.series_length == 0 ? table.rows : table.series_length;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const std::size_t item =
        header.fortran_order ? row / steps + table.rows / steps * (row % steps) + table.rows * index
                             : row * width + index;
    const std::string_view value =
        bytes.substr(item * header.item_size() + field.offset, field.size);
    if (is_value(column.kind)) {
      column.numbers.push_back(npy_number(value, field));
    } else {
      column.cells.push_back(trim(npy_text(value, field)));
    }
  }
}

}  // namespace

Table read_npy_table(std::string_view bytes, const std::string& file, const DataSource& source) {
  Table table{.file = file};
  const NpyHeader header = take_npy_header(bytes, table);
  if (header.structured && header.shape.size() != 1)
    table.refuse("a structured array must have one dimension");
  const std::size_t width = table.take_shape(header.shape);
  if (bytes.size() / header.item_size() < table.rows * width) {
    table.refuse(fmt::format("the file is cut short: it holds {} of its {} elements",
                             bytes.size() / header.item_size(), table.rows * width));
  }
  if (bytes.size() > table.rows * width * header.item_size())
    table.note("only its first array is read");
  for (std::size_t i = 0; i < (header.structured ? header.fields.size() : width); ++i) {
    const NpyField& field = header.fields[header.structured ? i : 0];
    table.columns.push_back({.name = field.name, .kind = kind_of_field(field)});
  }
  choose_columns(table, source);
  for (const std::size_t position : table.chosen.with_clues())
    fill_column(table, position, bytes, header);
  return table;
}

}  // namespace placer::host::readers
