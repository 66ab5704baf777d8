// A sheet of an .xlsx file as a table. It is written out as text with tabs, a line for each row, so
// that titles, headers and footers are found as in a text file, and a line's number is its row's.
#include <fmt/format.h>

#include <cmath>

#include "framework/common/error.hpp"
#include "framework/data/calendar.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/workbook.hpp"

namespace placer::host::readers {
namespace {

constexpr std::size_t most_sheet_rows = 1 << 24;

// Serial day 0 is 1899-12-30 from March 1900 on. Before it is a day later, since Excel counts a 29
// February 1900. Fractions of a day are good to the millisecond.
std::string date_of_serial(double serial, CellStyle style, bool from_1904) {
  const bool is_clock = style == CellStyle::clock && serial >= 0 && serial < 1;
  const double days = is_clock ? serial
                               : serial - 25569 +
                                     (from_1904                    ? 1462
                                      : serial >= 0 && serial < 60 ? 1
                                                                   : 0);
  std::string date = format_date(std::round(days * day_seconds * 1e3) / 1e3);
  if (!is_clock) return date;
  return date.size() > 11 ? date.substr(11) : "00:00:00";
}

class SheetText {
 public:
  SheetText(const Workbook& workbook, const DataSource& source, const Table& table)
      : workbook_(workbook), source_(source), table_(table) {}

  void open(const XmlElement& element) {
    rich_.open(element.name);
    if (element.name == "row") {
      const double number = parse_number(element["r"], '.').value_or(static_cast<double>(row_ + 1));
      if (!(number >= static_cast<double>(row_ + 1) && number <= most_sheet_rows)) damaged();
      row_ = static_cast<std::size_t>(number);
      next_column_ = 0;
      line_.clear();
      cells_ = 0;
    } else if (element.name == "c") {
      std::string_view reference = element["r"];
      std::size_t column = 0;
      for (const char letter : consume_while(reference, is_letter).substr(0, 4)) {
        column = 26 * column + static_cast<std::size_t>(lower(letter) - 'a' + 1);
      }
      if (column == 0) column = next_column_ + 1;
      if (row_ == 0 || column <= next_column_ || column > most_columns) damaged();
      next_column_ = column;
      type_ = element["t"];
      const double style = parse_number(element["s"], '.').value_or(0);
      const bool is_known = style >= 0 && style < static_cast<double>(workbook_.styles.size());
      style_ = is_known ? workbook_.styles[static_cast<std::size_t>(style)] : CellStyle::number;
      value_.clear();
      formula_.clear();
    }
  }

  void close(std::string_view name, std::string_view text) {
    rich_.close(name, text);
    if (name == "v") value_ = trim(text);
    if (name == "f") formula_ = '=' + std::string(text);
    if (name == "c") add_cell(cell_text());
    if (name != "row" || next_column_ == 0) return;
    if ((bytes_ += line_.size() + 1) > most_file_bytes) too_large();
    lines_.push_back(line_);
    rows_.emplace_back(row_, cells_);
  }

  // Every line gets all the columns. In a single column, a cell that is there but empty is a
  // missing value, while an absent row may be mere spacing.
  std::string text() const {
    if (last_row_ * width_ > most_array_values || bytes_ + last_row_ * width_ > most_file_bytes)
      too_large();
    std::string text;
    for (std::size_t row = 1, next = 0; row <= last_row_; ++row) {
      const bool is_there = next < rows_.size() && rows_[next].first == row;
      const std::size_t cells = is_there ? rows_[next].second : 0;
      if (is_there) text += cells == 0 && width_ == 1 ? R"("")" : lines_[next];
      next += is_there ? 1 : 0;
      text.append(width_ - std::max<std::size_t>(cells, 1), '\t') += '\n';
    }
    return text;
  }

  bool has_commas_in_numbers() const { return has_commas_in_numbers_; }

 private:
  [[noreturn]] void damaged() const {
    table_.refuse(
        fmt::format("the sheet is damaged at row {}; open the workbook in a spreadsheet "
                    "program and save it again",
                    std::max<std::size_t>(row_, 1)));
  }

  [[noreturn]] void too_large() const {
    table_.refuse(fmt::format("the sheet is over the limit of {} cells or {} MiB of text",
                              most_array_values, most_file_bytes >> 20));
  }

  std::string number_text() const {
    const std::optional<double> serial =
        style_ == CellStyle::number ? std::nullopt : parse_number(value_, '.');
    if (serial && source_.date_format != "excel") {
      return date_of_serial(*serial, style_, workbook_.counts_from_1904);
    }
    std::string text =
        serial && workbook_.counts_from_1904 ? fmt::format("{}", *serial + 1462) : value_;
    std::replace(text.begin(), text.end(), '.', source_.decimal.value_or('.'));
    return text;
  }

  std::string cell_text() {
    std::string text = rich_.take();
    if (value_.empty() && type_ != "str" && type_ != "inlineStr") {
      std::erase(formula_, ' ');
      return formula_;  // never calculated, and refused if it is needed
    }
    if (type_.empty() || type_ == "n") return number_text();
    if (type_ == "s") {
      const double index = parse_number(value_, '.').value_or(-1);
      if (index < 0 || index >= static_cast<double>(workbook_.strings.size())) damaged();
      text = workbook_.strings[static_cast<std::size_t>(index)];
    } else if (text.empty()) {
      text = value_;
    }
    has_commas_in_numbers_ =
        has_commas_in_numbers_ ||
        (text.find(',') != std::string::npos && classify(text, source_) == CellKind::number);
    return text;
  }

  // Quotes keep an error value or a name such as "% change" from passing for a comment.
  void add_cell(std::string cell) {
    std::replace_if(cell.begin(), cell.end(), [](unsigned char c) { return c < ' '; }, ' ');
    const std::string_view text = trim(cell);
    if (text.empty()) return;
    line_.append(next_column_ - std::max<std::size_t>(cells_, 1), '\t');
    const bool is_comment = text.starts_with("# ") && !text.starts_with("# of");
    if (text.find('"') != std::string_view::npos ||
        (!is_comment && (text[0] == '#' || text[0] == '%'))) {
      line_ += '"';
      for (const char c : text) line_.append(c == '"' ? 2 : 1, c);
      line_ += '"';
    } else {
      line_ += text;
    }
    if (line_.size() > most_line_bytes) {
      table_.refuse_line(row_,
                         fmt::format("the row is over the limit of {} MiB", most_line_bytes >> 20));
    }
    cells_ = next_column_;
    width_ = std::max(width_, cells_);
    last_row_ = row_;
  }

  const Workbook& workbook_;
  const DataSource& source_;
  const Table& table_;

  Strings lines_;
  std::vector<std::pair<std::size_t, std::size_t>> rows_;  // each line's number, and its cells
  std::size_t bytes_ = 0;
  std::size_t width_ = 1;
  std::size_t last_row_ = 0;  // with content
  bool has_commas_in_numbers_ = false;

  std::size_t row_ = 0;
  std::string line_;
  std::size_t cells_ = 0;        // in `line_`
  std::size_t next_column_ = 0;  // from 0; also the number of the cell that is open
  std::string type_;
  CellStyle style_ = CellStyle::number;
  std::string value_;
  std::string formula_;
  RichText rich_;
};

std::string list_sheets(const Workbook& workbook) {
  std::string list;
  for (std::size_t i = 0; i < std::min<std::size_t>(workbook.sheets.size(), 40); ++i) {
    list += (i > 0 ? ", " : "") + quote(workbook.sheets[i].name);
  }
  return list;
}

bool is_shown(const Workbook::Sheet& sheet) { return !sheet.hidden && !sheet.part.empty(); }

// The first one that is shown, unless data.sheet gives a name or a position.
const Workbook::Sheet& choose_sheet(const Workbook& workbook, const ZipArchive& archive,
                                    const DataSource& source) {
  const std::vector<Workbook::Sheet>& sheets = workbook.sheets;
  if (!source.sheet) {
    const auto shown = std::find_if(sheets.begin(), sheets.end(), is_shown);
    return shown != sheets.end() ? *shown : sheets[0];
  }
  const auto* position = std::get_if<std::size_t>(&*source.sheet);
  if (position != nullptr && *position >= 1 && *position <= sheets.size())
    return sheets[*position - 1];
  const std::string name =
      position != nullptr ? std::to_string(*position) : std::get<std::string>(*source.sheet);
  for (const bool exactly : {true, false}) {
    for (const Workbook::Sheet& sheet : sheets) {
      if (exactly ? sheet.name == name : fold_name(sheet.name) == fold_name(name)) return sheet;
    }
  }
  archive.refuse(fmt::format("there is no sheet {} for data.sheet. The sheets are {}",
                             position != nullptr ? name : quote(name), list_sheets(workbook)));
}

}  // namespace

Table read_sheet_table(std::string_view bytes, const std::string& file, const DataSource& source) {
  const ZipArchive archive(bytes, file);
  const Workbook workbook = read_workbook(archive);
  const Workbook::Sheet& sheet = choose_sheet(workbook, archive, source);
  const Table place{.file = fmt::format("{}, sheet {}", file, quote(sheet.name))};
  const bool had_choice =
      !source.sheet && std::count_if(workbook.sheets.begin(), workbook.sheets.end(), is_shown) > 1;
  const std::string others = "data.sheet chooses among " + list_sheets(workbook);

  SheetText cells(workbook, source, place);
  const bool found =
      parse_xml(archive, sheet.part,
                {[&](const XmlElement& element) { cells.open(element); },
                 [&](std::string_view name, std::string_view text) { cells.close(name, text); }});
  std::string text = cells.text();
  if (!found || text.empty()) place.refuse("the sheet has no cells; " + others);

  DataSource settled = source;
  settled.encoding = "UTF-8";
  settled.separator = '\t';
  if (!source.decimal && !cells.has_commas_in_numbers()) settled.decimal = '.';
  try {
    Table table = read_text_table(std::move(text), place.file, settled);
    if (!table.usual_decimal) table.usual_decimal = settled.decimal;
    if (had_choice) table.note("this is the first sheet; " + others);
    return table;
  } catch (const InputError& error) {
    if (!had_choice) throw;
    throw InputError(fmt::format("{}. This is the first sheet; {}", error.what(), others));
  }
}

}  // namespace placer::host::readers
