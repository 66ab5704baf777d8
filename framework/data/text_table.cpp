// From the bytes of a text file to its table: encoding, layout, columns, rows.
#include <fmt/format.h>

#include <set>

#include "framework/common/error.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/layout.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/text.hpp"
#include "framework/data/text_rows.hpp"

namespace placer::host::readers {
namespace {

bool mentions(std::string_view text, const std::vector<std::string>& names) {
  const std::string start = fold_name(text.substr(0, 65536));
  return std::all_of(names.begin(), names.end(), [&](const std::string& name) {
    return start.find(fold_name(name)) != std::string::npos;
  });
}

// Statistics cannot tell code pages apart on a header's few letters, but the names that the user
// asks for can.
DecodedText decode_table(std::string bytes, const std::string& file, const DataSource& source) {
  std::vector<std::string> names = wanted_names(source);
  std::erase_if(names,
                [](auto& name) { return std::none_of(name.begin(), name.end(), is_beyond_ascii); });
  if (names.empty()) return decode_text(std::move(bytes), file, source.encoding);
  DecodedText decoded = decode_text(bytes, file, source.encoding);
  if (!decoded.guessed || mentions(decoded.text, names)) return decoded;
  for (const char* code_page :
       {"WINDOWS-1252", "WINDOWS-1250", "WINDOWS-1251", "WINDOWS-1253", "WINDOWS-1254",
        "WINDOWS-1255", "WINDOWS-1256", "WINDOWS-1257", "ISO-8859-2", "ISO-8859-15", "MACINTOSH",
        "CP850", "CP852", "CP866", "KOI8-R", "CP932", "GB18030", "BIG5", "CP949"}) {
    try {
      DecodedText other = decode_text(bytes, file, code_page);
      if (mentions(other.text, names)) return other;
    } catch (const InputError&) {
      continue;  // the bytes are not valid in this one
    }
  }
  return decoded;
}

void check_line_lengths(std::string_view text, const Table& table) {
  for (std::size_t line = 1; text.size() > most_line_bytes; ++line) {
    const std::size_t length = text.find('\n');
    if (length > most_line_bytes) {
      table.refuse_line(line,
                        fmt::format("the line is over the limit of {} MiB", most_line_bytes >> 20));
    }
    text.remove_prefix(length + 1);
  }
}

void drop_first_line(TextBody& body) {
  consume_while(body.text, [](char c) { return c != '\n'; });
  consume(body.text, "\n");
  ++body.line;
}

TextBody cut_body(std::string_view text, const DataSource& source) {
  TextBody body{text};
  while (body.line <= source.skip_rows.value_or(0) && !body.text.empty()) drop_first_line(body);
  for (std::size_t left = source.skip_footer.value_or(0); left > 0 && !body.text.empty();) {
    const std::size_t start = body.text.rfind('\n') + 1;
    if (!trim(body.text.substr(start)).empty()) --left;
    body.text = body.text.substr(0, start == 0 ? 0 : start - 1);
  }
  return body;
}

// Excel reads, and some programs write, a first line such as sep=;
std::optional<char> take_declared_separator(TextBody& body) {
  std::string_view line = body.text.substr(0, body.text.find('\n'));
  consume(line, "\"");
  if (line.size() < 5 || !equal_in_any_case(line.substr(0, 4), "sep=") ||
      std::string_view(",;|:\t ").find(line[4]) == std::string_view::npos) {
    return std::nullopt;
  }
  drop_first_line(body);
  return line[4];
}

void check_is_table(std::string_view text, const Table& table) {
  consume_while(text, [](char c) { return c == ' ' || c == '\n' || c == '\t'; });
  if (text.empty()) table.refuse("the file is empty");
  for (const std::string_view start : {"<!doctype", "<html", "<?xml"}) {
    if (equal_in_any_case(text.substr(0, start.size()), start)) {
      table.refuse("this is a web page or XML, not a table; a download may have failed");
    }
  }
}

std::optional<char> usual_decimal_of(const Layout& layout) {
  std::set<char> marks;
  for (const SampleRow& row : layout.sample) {
    if (row.line < layout.data_line) continue;
    for (std::size_t i = 0; i < std::min(row.cells.size(), layout.kinds.size()); ++i) {
      if (layout.kinds[i] != CellKind::number) continue;
      if (const std::optional<char> mark = telltale_decimal(row.cells[i])) marks.insert(*mark);
    }
  }
  return marks.size() == 1 ? std::optional(*marks.begin()) : std::nullopt;
}

// Without `time`, rows stay in the file's order, which is seldom meant if its dates run backwards.
void note_newest_first(const Layout& layout, Table& table) {
  const std::size_t column =
      std::find(layout.kinds.begin(), layout.kinds.end(), CellKind::date) - layout.kinds.begin();
  if (table.chosen.time || column == layout.kinds.size()) return;
  for (const DateOrder order : {DateOrder::day_month_year, DateOrder::month_day_year}) {
    std::vector<double> times;
    for (const SampleRow& row : layout.sample) {
      if (row.line < layout.data_line || row.kind(column) != CellKind::date) continue;
      if (const auto date = parse_date(row.cells[column], order)) times.push_back(date->start);
    }
    if (times.size() > 1 && times.front() > times.back() &&
        std::is_sorted(times.rbegin(), times.rend())) {
      return table.note(
          fmt::format("the dates in {} run backwards, and the rows are used in that "
                      "order; set data.time to put them in time order",
                      table.title(column)));
    }
  }
}

// pandas calls a Series without a name 0, and writes every float with a point or an exponent.
void doubt_leading_zero(const Layout& layout, const DataSource& source, Table& table) {
  const Strings& cells = table.columns[0].cells;
  if (source.header || !layout.names.empty() || table.columns.size() > 1 || cells.size() < 2 ||
      cells[0] != "0") {
    return;
  }
  const std::string cause =
      fmt::format("the 0 on {} is read as a value, but may be the name that pandas gives a column",
                  table.place(0));
  const std::string advice =
      "set data.header to true if it is a name, or to false if it is a value";
  for (std::size_t row = 1; row < cells.size(); ++row) {
    if (all_digits(cells[row])) return table.note(fmt::format("{}; {}", cause, advice));
  }
  table.warn("data_header", cause, advice);
}

void take_layout(const Layout& layout, Table& table) {
  if (layout.sample.empty()) table.refuse("there are no rows of data");
  if (layout.kinds.size() > most_columns) {
    table.refuse(fmt::format("the table is over the limit of {} columns", most_columns));
  }
  if (layout.header_in_doubt) {
    table.refuse_line(layout.data_line,
                      "this row may name the columns or be data; set data.header to true or false");
  }
  if (layout.title_rows > 0) {
    table.note(fmt::format("the table starts at line {}; what is above it is left out",
                           layout.sample[layout.title_rows].line));
  }
  table.separator = layout.separator;
  table.usual_decimal = usual_decimal_of(layout);
  for (std::size_t i = 0; i < layout.kinds.size(); ++i) {
    table.columns.push_back(
        {.name = i < layout.names.size() ? layout.names[i] : "", .kind = layout.kinds[i]});
  }
}

}  // namespace

Table read_text_table(std::string bytes, const std::string& file, const DataSource& source) {
  Table table{.file = file};
  const DecodedText decoded = decode_table(std::move(bytes), file, source);
  check_is_table(decoded.text, table);
  check_line_lengths(decoded.text, table);
  std::string advice;
  if (decoded.guessed) {
    const std::string guess = fmt::format(
        "not UTF-8, and was read as {}; set data.encoding if that is wrong", decoded.encoding);
    table.note("the text is " + guess);
    advice = ". The text is " + guess;
  }

  TextBody body = cut_body(decoded.text, source);
  DataSource settled = source;
  const std::optional<char> declared = take_declared_separator(body);
  if (!settled.separator) settled.separator = declared;
  const Layout layout = detect_layout(body, settled, table);
  take_layout(layout, table);
  if (!layout.header_fits) advice += ". See also data.separator, data.header and data.skip_rows";
  choose_columns(table, source, advice);
  read_rows(body, layout, source, table);
  note_newest_first(layout, table);
  doubt_leading_zero(layout, source, table);
  return table;
}

}  // namespace placer::host::readers
