// Users' text (names, column titles, paths), made to stay text wherever it is written.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace placer::host::analysis {

// Valid UTF-8 on one line. Stray bytes, control characters and the marks that reorder text become
// visible escapes such as \x1b. The five functions after it start from this.
std::string printable(std::string_view text);
std::u32string printable_characters(std::string_view text);

// For element content and quoted attributes.
std::string html_text(std::string_view text);
std::string markdown_text(std::string_view text);
// ASCII that pdflatex sets without any package. What its fonts lack is spelled like [U+7C92].
std::string latex_text(std::string_view text);
// Quoted where needed. What a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv_text(std::string_view text);

// The shortest digits that read back as the same number; empty if it is absent.
std::string csv_number(double value);

// The columns that printable text takes on a terminal.
std::size_t display_width(std::string_view text);

// Printable, and cut in the middle to at most `characters`.
std::string shortened(std::string_view text, std::size_t characters);

std::string joined(const std::vector<std::string>& parts, std::string_view separator);
// Without the spaces around each part.
std::vector<std::string> split(std::string_view text, char separator);
// The first few, and then "and 7 more".
std::string listed(std::vector<std::string> parts, std::string_view separator, std::size_t most);
std::string replaced(std::string text, std::string_view from, std::string_view to);

// "1 run", "2 runs".
std::string counted(std::size_t count, std::string_view noun);

// Orders runs of digits by their value: "run-2" comes before "run-10".
bool naturally_before(std::string_view a, std::string_view b);

}  // namespace placer::host::analysis
