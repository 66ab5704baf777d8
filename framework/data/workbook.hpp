#pragma once

#include <string>
#include <vector>

#include "framework/data/table.hpp"
#include "framework/data/xml.hpp"

namespace placer::host::readers {

// What a cell's number format shows it as.
enum class CellStyle { number, date, clock };

// What the sheets of an .xlsx file share.
struct Workbook {
  struct Sheet {
    std::string name;
    std::string part;  // in the archive; empty for a chart
    bool hidden = false;
  };

  std::vector<Sheet> sheets;
  Strings strings;
  std::vector<CellStyle> styles;
  bool counts_from_1904 = false;
};

Workbook read_workbook(const ZipArchive& archive);

// Gathers the text of a string, which may come in runs with fonts of their own.
class RichText {
 public:
  void open(std::string_view element) { is_phonetic_ = is_phonetic_ || element == "rPh"; }
  void close(std::string_view element, std::string_view text);
  std::string take();

 private:
  std::string text_;
  bool is_phonetic_ = false;  // a guide to pronunciation, which is not shown in the cell
};

}  // namespace placer::host::readers
