#include "framework/common/spelling.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace placer::host {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto same = [](unsigned char a, unsigned char b) {
    return std::tolower(a) == std::tolower(b);
  };
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (same(letter, to[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest = 128;  // bounds the work on absurd names
  name = name.substr(0, longest);
  const auto score = [&](std::string_view candidate) {
    // A name that was cut short is one slip, however much is missing.
    if (name.size() > 2 && candidate.starts_with(name)) return std::size_t{1};
    return edit_distance(name, candidate.substr(0, longest));
  };
  const auto best = std::min_element(candidates.begin(), candidates.end(),
                                     [&](auto& a, auto& b) { return score(a) < score(b); });
  return best == candidates.end() ? std::string{} : *best;
}

std::string_view without_margins(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

}  // namespace placer::host
