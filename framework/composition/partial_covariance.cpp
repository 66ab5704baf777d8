#include "framework/composition/partial_covariance.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "framework/common/error.hpp"
#include "framework/loading/covariance.hpp"

namespace placer::host {
namespace {

constexpr IntervalMap correlation_map{-1, 1};
constexpr IntervalMap deviation_map{0, HUGE_VAL};

}  // namespace

// Which elements move, and which are zero for good.
class PartialCovarianceMap::Pattern {
 public:
  Pattern(Span start, const Indices& elements) : start_(start), side_(matrix_side(start.size())) {
    for (std::size_t i = 0; i < elements.size(); ++i) coordinates_[elements[i]] = i;
  }

  bool moves(std::size_t i, std::size_t j) const { return coordinates_.contains(place(i, j)); }
  std::size_t coordinate(std::size_t i, std::size_t j) const {
    return coordinates_.at(place(i, j));
  }

  // Those of `others` whose covariance with `index` is fixed.
  Indices fixed_with(std::size_t index, Indices others) const {
    std::erase_if(others, [&](std::size_t other) { return other == index || moves(index, other); });
    return others;
  }

  // Those of `among` that a chain of covariances ties to `ends`. The rest are independent of them.
  Indices linked(Indices ends, Indices among) const {
    const auto count = static_cast<std::ptrdiff_t>(ends.size());
    for (std::size_t next = 0; next < ends.size(); ++next) {
      const std::size_t from = ends[next];
      const auto tied = [&](std::size_t to) {
        return moves(from, to) || start_[place(from, to)] != 0;
      };
      std::ranges::copy_if(among, std::back_inserter(ends), tied);
      std::erase_if(among, tied);
    }
    return {ends.begin() + count, ends.end()};
  }

  // Whether its row has valid values, whatever definite matrix the others have. A variance that
  // moves can make room. One that does not must be held only by what does not move either.
  bool can_be_last(std::size_t index, const Indices& all) const {
    if (moves(index, index)) return true;
    const Indices held = linked({index}, fixed_with(index, all));
    return std::ranges::none_of(held, [&](std::size_t i) {
      return std::ranges::any_of(held, [&](std::size_t j) { return moves(i, j); });
    });
  }

 private:
  std::size_t place(std::size_t i, std::size_t j) const {
    return std::max(i, j) * side_ + std::min(i, j);
  }

  Span start_;
  std::size_t side_;
  std::map<std::size_t, std::size_t> coordinates_;
};

// Of one coordinate x on the given ones.
struct PartialCovarianceMap::Regression {
  std::vector<double> whitened;  // L^-1 S[K,x], where L L' = S[K,K]
  std::vector<double> weights;   // w, such that the residual is w'x; so dr[i,j] = w_i' dS w_j
  double residual = 0;           // r[x,x]

  double explained(const Regression& other) const {
    return std::inner_product(whitened.begin(), whitened.end(), other.whitened.begin(), 0.0);
  }
  double scale(const Regression& other) const {
    return std::sqrt(residual) * std::sqrt(other.residual);
  }
};

// Taking a coordinate away never makes another unfit to be last, so the first fit one will do.
PartialCovarianceMap::PartialCovarianceMap(Span start, const Indices& elements)
    : side_(matrix_side(start.size())), start_(start.begin(), start.end()) {
  const Pattern pattern(start_, elements);
  Indices rest(side_);
  std::iota(rest.begin(), rest.end(), 0);
  while (!rest.empty()) {
    const auto found = std::find_if(rest.rbegin(), rest.rend(), [&](std::size_t index) {
      return pattern.can_be_last(index, rest);
    });
    if (found == rest.rend()) {
      throw InputError(fmt::format(
          "in its rows {} the variances are fixed, and fixed covariances other than 0 tie the "
          "learned ones together, so that none has a range of its own in which the matrix stays "
          "positive definite; learn those rows' variances too, or fewer covariances",
          fmt::join(rest, ", ")));
    }
    const std::size_t last = *found;
    std::erase(rest, last);
    add_moves(pattern, last, rest);
  }
  start_point_ = inverse(start_);
}

void PartialCovarianceMap::add_moves(const Pattern& pattern, std::size_t last,
                                     const Indices& before) {
  std::vector<Move> row;
  Indices known = pattern.fixed_with(last, before);
  if (pattern.moves(last, last)) {
    row.push_back({pattern.coordinate(last, last), last, last, pattern.linked({last}, known)});
  }
  for (const std::size_t other : before) {
    if (!pattern.moves(last, other)) continue;
    row.push_back(
        {pattern.coordinate(last, other), last, other, pattern.linked({last, other}, known)});
    known.push_back(other);
  }
  moves_.insert(moves_.begin(), row.begin(), row.end());
}

auto PartialCovarianceMap::regress(Span matrix, std::size_t index, const Move& move,
                                   Span factor) const -> Regression {
  const std::size_t count = move.given.size();
  Regression result{std::vector<double>(count), std::vector<double>(side_)};
  for (std::size_t a = 0; a < count; ++a) {
    double rest = matrix[index * side_ + move.given[a]];
    for (std::size_t b = 0; b < a; ++b) rest -= factor[a * count + b] * result.whitened[b];
    result.whitened[a] = rest / factor[a * count + a];
  }
  for (std::size_t a = count; a-- > 0;) {
    double rest = -result.whitened[a];
    for (std::size_t b = a + 1; b < count; ++b) {
      rest -= factor[b * count + a] * result.weights[move.given[b]];
    }
    result.weights[move.given[a]] = rest / factor[a * count + a];
  }
  result.weights[index] = 1;
  result.residual = matrix[index * side_ + index] - result.explained(result);
  return result;
}

auto PartialCovarianceMap::regress(Span matrix, const Move& move) const
    -> std::pair<Regression, Regression> {
  std::vector<double> block;
  block.reserve(move.given.size() * move.given.size());
  for (const std::size_t i : move.given) {
    for (const std::size_t j : move.given) {
      block.push_back(matrix[std::max(i, j) * side_ + std::min(i, j)]);
    }
  }
  const auto factor = covariance_factor(block).value_or(std::vector<double>(block.size(), NAN));
  return {regress(matrix, move.row, move, factor), regress(matrix, move.column, move, factor)};
}

std::vector<double> PartialCovarianceMap::covariance(Span point) const {
  std::vector<double> matrix = start_;
  if (std::ranges::equal(point, start_point_)) return matrix;
  for (const Move& move : moves_) {
    const auto [row, column] = regress(matrix, move);
    const double free = point[move.coordinate];
    const double own =
        move.row == move.column ? std::exp(2 * free) : std::tanh(free) * row.scale(column);
    matrix[move.row * side_ + move.column] = matrix[move.column * side_ + move.row] =
        row.explained(column) + own;
  }
  return matrix;
}

std::vector<double> PartialCovarianceMap::inverse(Span matrix) const {
  std::vector<double> merged = start_, point(moves_.size());
  for (const Move& move : moves_) {
    const double value = matrix[move.row * side_ + move.column];
    merged[move.row * side_ + move.column] = merged[move.column * side_ + move.row] = value;
    const auto [row, column] = regress(merged, move);
    const double own = value - row.explained(column);
    const double free =
        move.row == move.column ? std::log(own) / 2 : std::atanh(own / row.scale(column));
    point[move.coordinate] = std::isfinite(free) ? free : NAN;
  }
  return point;
}

std::vector<double> PartialCovarianceMap::reach() const {
  std::vector<double> reaches(moves_.size());
  for (const Move& move : moves_) {
    reaches[move.coordinate] = (move.row == move.column ? deviation_map : correlation_map).reach();
  }
  return reaches;
}

bool PartialCovarianceMap::is_definite_at(Span point) const {
  const std::vector<double> matrix = covariance(point);
  const auto finite = [](double number) { return std::isfinite(number); };
  return std::ranges::all_of(matrix, finite) && !covariance_objection(matrix, true) &&
         std::ranges::all_of(inverse(matrix), finite);
}

void PartialCovarianceMap::confine(std::span<double> point) const {
  if (is_definite_at(point)) return;
  constexpr int bisections = 24;
  std::vector<double> good = start_point_, middle(point.size());
  for (int round = 0; round < bisections; ++round) {
    for (std::size_t i = 0; i < middle.size(); ++i) middle[i] = std::midpoint(good[i], point[i]);
    std::ranges::copy(middle, is_definite_at(middle) ? good.data() : point.data());
  }
  std::ranges::copy(good, point.begin());
}

// Each move ties dr[i,j] to its du, and for a covariance also to dr[i,i] and dr[j,j]. Going
// backwards, that turns the gradient by its element into one by u and by the earlier elements.
void PartialCovarianceMap::point_gradient(Span point, std::vector<double> gradient,
                                          double* result) const {
  const std::vector<double> matrix = covariance(point);
  const auto add_outer = [&](double weight, const Regression& a, const Regression& b) {
    for (std::size_t i = 0; i < side_; ++i) {
      for (std::size_t j = 0; a.weights[i] != 0 && j < side_; ++j) {
        gradient[i * side_ + j] += weight * a.weights[i] * b.weights[j];
      }
    }
  };
  for (auto move = moves_.rbegin(); move != moves_.rend(); ++move) {
    const auto [row, column] = regress(matrix, *move);
    const double free = point[move->coordinate];
    const double own = gradient[move->row * side_ + move->column];
    add_outer(-own, row, column);
    if (move->row == move->column) {
      result[move->coordinate] = own * 2 * std::exp(2 * free);
      continue;
    }
    add_outer(-own, column, row);
    const double through_scale = own * std::tanh(free) * row.scale(column);
    add_outer(through_scale / row.residual, row, row);
    add_outer(through_scale / column.residual, column, column);
    result[move->coordinate] = 2 * own * correlation_map.slope(free) * row.scale(column);
  }
}

IntervalMap PartialCovarianceMap::range(Span point, std::size_t coordinate) const {
  const Move& move = *std::ranges::find(moves_, coordinate, &Move::coordinate);
  const auto [row, column] = regress(covariance(point), move);
  const double centre = row.explained(column);
  if (move.row == move.column) return {centre, HUGE_VAL};
  return {centre - row.scale(column), centre + row.scale(column)};
}

}  // namespace placer::host
