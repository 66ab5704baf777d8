#include "framework/checking/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/services/random.hpp"

namespace placer::host::checking {

Numbers Generator::draw(std::uint32_t distribution, std::size_t count) {
  Numbers numbers(count);
  const RandomSource source({.seed = seed_, .epoch = topic_, .series = draws_++},
                            Purpose::simulation);
  if (count > 0) source.draw(distribution, 0, 0, count, numbers.data());
  return numbers;
}

Numbers Generator::normals(std::size_t count) { return draw(PLACER_NORMAL, count); }
Numbers Generator::uniforms(std::size_t count) { return draw(PLACER_UNIFORM, count); }

double Generator::uniform(double lower, double upper) {
  return lower + (upper - lower) * uniforms(1)[0];
}

std::size_t Generator::below(std::size_t limit) {
  return std::min(static_cast<std::size_t>(uniform() * limit), limit - 1);
}

double dot(View a, View b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

double largest_magnitude(View numbers) {
  double largest = 0;
  for (const double number : numbers) {
    if (std::isfinite(number)) largest = std::max(largest, std::abs(number));
  }
  return largest;
}

bool all_whole(View numbers) {
  return std::ranges::all_of(numbers, [](double number) { return number == std::round(number); });
}

Numbers column_of(View rows, std::size_t width, std::size_t k) {
  Numbers column;
  for (std::size_t j = k; j < rows.size(); j += width) column.push_back(rows[j]);
  return column;
}

double normalise(View logarithms, Numbers& weights) {
  const double peak = std::ranges::max(logarithms);
  weights.assign(logarithms.size(), 0);
  if (peak == -infinity) return peak;
  double sum = 0;
  for (std::size_t i = 0; i < weights.size(); ++i)
    sum += weights[i] = std::exp(logarithms[i] - peak);
  for (double& weight : weights) weight /= sum;
  return peak + std::log(sum);
}

std::optional<std::size_t> first_difference(View a, View b, double tolerance) {
  const double allowed =
      tolerance > 0 ? std::max(tolerance * largest_magnitude(a), round_off_of_zero) : 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const bool both_missing = std::isnan(a[i]) && std::isnan(b[i]);
    if (a[i] != b[i] && !both_missing && !(std::abs(a[i] - b[i]) <= allowed)) return i;
  }
  return std::nullopt;
}

std::string list_text(View numbers, std::size_t columns) {
  constexpr std::size_t most_shown = 48;
  std::string text = "[";
  for (std::size_t i = 0; i < numbers.size(); i += columns) {
    if (i > 0) text += ", ";
    if (i >= most_shown) return text + "...]";
    text += columns > 1 ? list_text(numbers.subspan(i, columns)) : fmt::format("{}", numbers[i]);
  }
  return text + "]";
}

std::size_t Segment::size() const {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies());
}

std::string entry_name(const std::vector<Segment>& segments, std::size_t index) {
  auto segment = segments.begin();
  for (; index >= segment->size(); ++segment) index -= segment->size();
  std::string subscripts;
  for (auto extent = segment->shape.rbegin(); extent != segment->shape.rend(); ++extent) {
    subscripts.insert(0, fmt::format("[{}]", index % *extent));
    index /= *extent;
  }
  return segment->name + subscripts;
}

}  // namespace placer::host::checking
