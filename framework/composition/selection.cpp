#include "framework/composition/selection.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <functional>
#include <numeric>

#include "framework/common/error.hpp"
#include "framework/common/spelling.hpp"

namespace placer::host {
namespace {

[[noreturn]] void refuse_selection(std::string_view entry, const std::string& reason) {
  constexpr std::size_t longest = 80;
  throw InputError(fmt::format("cannot learn '{}{}': {}", entry.substr(0, longest),
                               entry.size() > longest ? "..." : "", reason));
}

std::string index_fault(std::string_view index) {
  if (index.empty()) return "an index is missing; write a number, or ':' for all";
  if (index.find(':') != std::string_view::npos) {
    return "there are no ranges; write ':' for all, or list the elements one by one";
  }
  if (index.front() == '-') return "indices count from 0, and none is negative";
  if (index.find_first_not_of("0123456789") == std::string_view::npos) {
    return "the index is too large; indices count from 0";
  }
  return "an index is a whole number from 0, or ':' for all; a matrix also takes [diagonal]";
}

std::string shape_in_words(const Shape& shape) {
  if (shape.empty()) return "one number";
  if (shape.size() == 1) return fmt::format("a vector of length {}", shape[0]);
  return fmt::format("a {} {}", fmt::join(shape, " x "), shape.size() == 2 ? "matrix" : "array");
}

}  // namespace

ElementSelection::ElementSelection(std::string_view entry) {
  entry = without_margins(entry);
  const std::size_t open = entry.find_first_of("[]()");
  name_ = without_margins(entry.substr(0, open));
  if (open == std::string_view::npos) return;
  if (name_.empty() || entry[open] != '[' || entry.back() != ']' ||
      entry.find_first_of("[]", open + 1) != entry.size() - 1) {
    refuse_selection(entry, fmt::format("write a name and one pair of square brackets, as in "
                                        "'{0}[2]', '{0}[0,1]', '{0}[0,:]' or '{0}[diagonal]'",
                                        name_.empty() ? "a" : name_));
  }
  read_subscript(without_margins(entry.substr(open + 1, entry.size() - open - 2)), entry);
}

void ElementSelection::read_subscript(std::string_view subscript, std::string_view entry) {
  diagonal_ = subscript == "diagonal";
  for (std::size_t start = 0; !diagonal_ && start <= subscript.size();) {
    const std::size_t end = std::min(subscript.find(',', start), subscript.size());
    const std::string_view word = without_margins(subscript.substr(start, end - start));
    start = end + 1;
    std::optional<std::size_t>& index = indices_.emplace_back();
    if (word == ":") continue;
    const char* last = word.data() + word.size();
    const auto read = std::from_chars(word.data(), last, index.emplace());
    if (read.ec != std::errc() || read.ptr != last) refuse_selection(entry, index_fault(word));
  }
}

std::string ElementSelection::text() const {
  if (rank() == 0) return name_;
  if (diagonal_) return name_ + "[diagonal]";
  std::vector<std::string> words;
  words.reserve(indices_.size());
  for (const auto& index : indices_) words.push_back(index ? std::to_string(*index) : ":");
  return fmt::format("{}[{}]", name_, fmt::join(words, ","));
}

void ElementSelection::require_fit(const Shape& shape) const {
  if (rank() == 0) return;
  const std::string what = fmt::format("'{}' is {}", name_, shape_in_words(shape));
  if (shape.empty()) refuse_selection(text(), what + "; name it without brackets");
  if (rank() != shape.size()) {
    const Shape zeros(shape.size());
    const std::string needs =
        shape.size() == 1 ? "1 index" : fmt::format("{} indices", shape.size());
    refuse_selection(
        text(),
        fmt::format("{}, which {}takes {}, as in '{}[{}]'{}", what,
                    diagonal_ ? "has no diagonal and " : "", needs, name_, fmt::join(zeros, ","),
                    shape.size() == 2 ? "; ':' is a whole row or column" : ""));
  }
  for (std::size_t axis = 0; axis < indices_.size(); ++axis) {
    if (indices_[axis].value_or(0) < shape[axis]) continue;
    Shape last = shape;
    for (std::size_t& extent : last) extent -= std::min<std::size_t>(extent, 1);
    refuse_selection(text(), fmt::format("{} and indices count from 0, so its last element is "
                                         "'{}[{}]'",
                                         what, name_, fmt::join(last, ",")));
  }
}

bool ElementSelection::picks(std::size_t element, const Shape& shape) const {
  if (diagonal_) return element / shape[1] == element % shape[1];
  for (std::size_t axis = indices_.size(); axis-- > 0; element /= shape[axis]) {
    const std::size_t at = element % shape[axis];
    if (indices_[axis].value_or(at) != at) return false;
  }
  return true;
}

std::vector<std::size_t> ElementSelection::elements(const Shape& written, const Shape& own) const {
  const Shape& shape = rank() == own.size() && rank() != written.size() ? own : written;
  require_fit(shape);
  const std::size_t count =
      std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies<>());
  std::vector<std::size_t> picked;
  for (std::size_t element = 0; element < count; ++element) {
    if (picks(element, shape)) picked.push_back(element);
  }
  return picked;
}

}  // namespace placer::host
