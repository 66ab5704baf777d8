#pragma once

#include <optional>
#include <string_view>

#include "framework/data/source.hpp"

namespace placer::host::readers {

// A finite number with the given decimal mark. Its digits may be grouped by the other mark, by
// spaces or by apostrophes, and a currency sign may stand beside it. A percent sign is ignored.
std::optional<double> parse_number(std::string_view text, char decimal);

// The decimal mark, if the text is a number with one of the two only.
std::optional<char> telltale_decimal(std::string_view text);

// Whether the text is empty, a usual marker such as NA, or one that `missing` lists.
bool marks_missing(std::string_view text, const DataSource& source);

enum class CellKind { empty, missing, number, date, text };

CellKind classify(std::string_view text, const DataSource& source);

constexpr bool is_value(CellKind kind) {
  return kind == CellKind::number || kind == CellKind::date;
}

}  // namespace placer::host::readers
