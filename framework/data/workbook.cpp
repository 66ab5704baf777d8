// The parts of an .xlsx file around its sheets, after ECMA-376.
#include "framework/data/workbook.hpp"

#include <filesystem>
#include <map>
#include <utility>

#include "framework/data/characters.hpp"
#include "framework/data/limits.hpp"

namespace placer::host::readers {
namespace {

struct Relationship {
  std::string type;  // the last word of its address
  std::string part;
};

using Relationships = std::map<std::string, Relationship, std::less<>>;

// By identifier. The empty part is the package itself.
Relationships relationships_of(const ZipArchive& archive, const std::filesystem::path& part) {
  Relationships found;
  const std::filesystem::path folder = part.parent_path();
  const auto take = [&](const XmlElement& element) {
    if (element.name != "Relationship") return;
    const std::string_view type = element["Type"];
    found[std::string(element["Id"])] = {
        std::string(type.substr(type.rfind('/') + 1)),
        (folder / element["Target"]).lexically_normal().relative_path().string()};
  };
  parse_xml(archive, (folder / "_rels" / (part.filename().string() + ".rels")).string(), {take});
  return found;
}

std::string part_of_type(const Relationships& relationships, std::string_view type,
                         std::string usual) {
  for (const auto& [id, relationship] : relationships) {
    if (relationship.type == type) return relationship.part;
  }
  return usual;
}

// Letters count only outside quotes and brackets. [h] is a duration, which stays a number.
CellStyle style_of_code(std::string_view code) {
  std::string letters;
  for (std::size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
    const char c = code[at];
    if (c == '"' || c == '[') {
      const std::size_t end = std::min(code.find(c == '"' ? '"' : ']', at + 1), code.size());
      const std::string_view inside = code.substr(at + 1, end - at - 1);
      if (c == '[' && inside.find_first_not_of("hmsHMS") == std::string_view::npos)
        return CellStyle::number;
      at = end;
    } else if (c == '\\' || c == '_' || c == '*') {
      ++at;
    } else {
      letters += lower(c);
    }
  }
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("yd")) return CellStyle::date;
  if (has("hs"))
    return has("#") || letters.find("standard") != std::string::npos ? CellStyle::number
                                                                     : CellStyle::clock;
  return has("m") && !has("0#") ? CellStyle::date : CellStyle::number;
}

// The formats that every workbook has without defining them; those from 27 on are East Asian.
CellStyle style_of_builtin(double id) {
  if ((id >= 18 && id <= 21) || id == 32 || id == 33 || id == 45 || id == 47)
    return CellStyle::clock;
  const bool is_date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return is_date ? CellStyle::date : CellStyle::number;
}

std::vector<CellStyle> read_styles(const ZipArchive& archive, const std::string& part) {
  std::vector<CellStyle> styles;
  std::map<std::string, CellStyle, std::less<>> defined;
  bool of_cells = false;
  const auto open = [&](const XmlElement& element) {
    const std::string_view id = element["numFmtId"];
    if (element.name == "cellXfs") of_cells = true;
    if (element.name == "numFmt") defined.emplace(id, style_of_code(element["formatCode"]));
    if (element.name != "xf" || !of_cells) return;
    const auto own = defined.find(id);
    styles.push_back(own != defined.end() ? own->second
                                          : style_of_builtin(parse_number(id, '.').value_or(0)));
  };
  const auto close = [&](std::string_view name, std::string_view) {
    if (name == "cellXfs") of_cells = false;
  };
  parse_xml(archive, part, {open, close});
  return styles;
}

Strings read_shared_strings(const ZipArchive& archive, const std::string& part) {
  Strings strings;
  RichText rich;
  parse_xml(archive, part,
            {[&](const XmlElement& element) { rich.open(element.name); },
             [&](std::string_view name, std::string_view text) {
               rich.close(name, text);
               if (name == "si") strings.push_back(rich.take());
             }});
  return strings;
}

}  // namespace

void RichText::close(std::string_view element, std::string_view text) {
  if (element == "t" && !is_phonetic_) text_ += text;
  if (element == "rPh") is_phonetic_ = false;
}

// Control characters are written as _x000D_. They become spaces, like tabs and line ends.
std::string RichText::take() {
  std::string plain;
  for (std::string_view rest = text_; !rest.empty();) {
    if (rest.size() >= 7 && rest[6] == '_' &&
        (rest.starts_with("_x000") || rest.starts_with("_x001"))) {
      plain += ' ';
      rest.remove_prefix(7);
    } else if (consume(rest, "_x005F_")) {
      plain += '_';
    } else {
      plain += rest[0];
      rest.remove_prefix(1);
    }
  }
  text_.clear();
  return plain;
}

Workbook read_workbook(const ZipArchive& archive) {
  const std::string part =
      part_of_type(relationships_of(archive, ""), "officeDocument", "xl/workbook.xml");
  const Relationships relationships = relationships_of(archive, part);
  Workbook workbook;
  const auto take = [&](const XmlElement& element) {
    if (element.name == "workbookPr" &&
        (element["date1904"] == "1" || element["date1904"] == "true")) {
      workbook.counts_from_1904 = true;
    }
    if (element.name != "sheet") return;
    if (workbook.sheets.size() == most_columns) archive.refuse("the workbook has too many sheets");
    const auto target = relationships.find(element["id"]);
    const bool has_cells = target != relationships.end() && target->second.type == "worksheet";
    workbook.sheets.push_back({std::string(element["name"]), has_cells ? target->second.part : "",
                               !element["state"].empty() && element["state"] != "visible"});
  };
  parse_xml(archive, part, {take});
  if (workbook.sheets.empty()) {
    archive.refuse("this Office document has no sheets; save the table as .xlsx or CSV");
  }
  workbook.styles = read_styles(archive, part_of_type(relationships, "styles", "xl/styles.xml"));
  workbook.strings = read_shared_strings(
      archive, part_of_type(relationships, "sharedStrings", "xl/sharedStrings.xml"));
  return workbook;
}

}  // namespace placer::host::readers
