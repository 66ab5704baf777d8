// pandas writes a row for each level of the columns' names, and then one with the index's name:
//
//   Price,Close,Close,Volume
//   Ticker,ABC,XYZ,ABC
//   Date,,,
#include <algorithm>
#include <span>

#include "framework/data/characters.hpp"
#include "framework/data/layout.hpp"

namespace placer::host::readers {
namespace {

using HeaderLevels = std::span<const SampleRow>;

bool names_only_the_index(const SampleRow& row) {
  return row.cells.size() > 1 && row.width() == 1 && row.kind(0) == CellKind::text;
}

bool is_level_above(const SampleRow& row, const SampleRow& index) {
  return row.cells.size() == index.cells.size() && !is_value(row.kind(0)) &&
         std::none_of(row.cells.begin() + 1, row.cells.end(),
                      [](auto& cell) { return cell.empty(); });
}

// Its name is the spelling that a key uses, or else the levels in which the columns differ.
std::string name_from_levels(HeaderLevels levels, std::size_t column,
                             const std::vector<std::string>& wanted) {
  std::vector<std::string> spellings(2);
  std::string telling;
  for (const SampleRow& level : levels) {
    const std::string& cell = level.cells[column];
    spellings[0] += ' ' + cell;
    spellings[1].insert(0, ' ' + cell);
    const auto alike = std::count(level.cells.begin() + 1, level.cells.end(), cell);
    if (alike == 1) spellings.push_back(cell);
    if (alike + 1 < std::ssize(level.cells)) telling += ' ' + cell;
  }
  const auto asked =
      std::find_first_of(spellings.begin(), spellings.end(), wanted.begin(), wanted.end(),
                         [](const std::string& spelling, const std::string& name) {
                           return fold_name(spelling) == name;
                         });
  return std::string(trim(asked != spellings.end() ? *asked
                          : telling.empty()        ? spellings[0]
                                                   : telling));
}

}  // namespace

void join_header_levels(Sample& sample, const std::vector<std::string>& wanted) {
  constexpr std::size_t widest = 2000;  // naming a column looks at all the others
  const auto index = std::find_if(sample.begin(), sample.end(), [](const SampleRow& row) {
    return is_value(row.kind(0)) || (names_only_the_index(row) && row.line > 2);
  });
  if (sample.end() - index < 2 || !names_only_the_index(*index) || !is_value(index[1].kind(0)) ||
      index->cells.size() > widest) {
    return;
  }
  auto first = index;
  while (first != sample.begin() && is_level_above(first[-1], *index)) --first;
  const HeaderLevels levels(first, index);
  if (levels.size() < 2 || levels[0].has_value()) return;
  for (const SampleRow& level : levels) {
    if (std::find(wanted.begin(), wanted.end(), fold_name(level.cells[0])) != wanted.end()) {
      index->cells[0] = level.cells[0];
    }
  }
  for (std::size_t column = 1; column < index->cells.size(); ++column) {
    index->cells[column] = name_from_levels(levels, column, wanted);
    index->kinds[column] = CellKind::text;
  }
  sample.erase(first, index);
}

}  // namespace placer::host::readers
