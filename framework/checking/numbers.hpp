// Lists of numbers: drawing, comparing and printing them.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace placer::host::checking {

using Numbers = std::vector<double>;
using View = std::span<const double>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

// The checker's own random numbers. Generators that differ in seed or topic are independent.
class Generator {
 public:
  explicit Generator(std::uint64_t seed, std::uint64_t topic = 0) : seed_(seed), topic_(topic) {}

  Numbers normals(std::size_t count);
  Numbers uniforms(std::size_t count);
  double uniform(double lower = 0, double upper = 1);
  std::size_t below(std::size_t limit);
  std::uint64_t seed() { return below(std::size_t{1} << 40) + 1; }

 private:
  Numbers draw(std::uint32_t distribution, std::size_t count);

  std::uint64_t seed_, topic_, draws_ = 0;
};

double dot(View a, View b);
double largest_magnitude(View numbers);  // of those that are finite
bool all_whole(View numbers);
// Entry k of each row of `width` numbers.
Numbers column_of(View rows, std::size_t width, std::size_t k);
// exp(logarithms), scaled to sum to 1. Returns the logarithm of the sum before scaling.
double normalise(View logarithms, Numbers& weights);

// What terms of ordinary size may leave when they cancel, as in the logarithm of a certain event.
inline constexpr double round_off_of_zero = 1e-12;

// The first index at which the lists differ by more than `tolerance` times their largest magnitude.
// NaN equals NaN, and an infinity itself.
std::optional<std::size_t> first_difference(View a, View b, double tolerance = 0);

// "[1, 2]", or "[[1, 2], [3, 4]]" with several columns. Exact, but a long list is cut short.
std::string list_text(View numbers, std::size_t columns = 1);

// A named tensor within a flat list.
struct Segment {
  std::string name;
  std::vector<std::size_t> shape;

  std::size_t size() const;
};

// Such as "positions[2][0]".
std::string entry_name(const std::vector<Segment>& segments, std::size_t index);

}  // namespace placer::host::checking
