// The fixed points that become the new particles: N points whose every coordinate takes each rank
// once. They start as a Kronecker sequence. Swaps of ranks then bring the mixed moments of each
// pair of coordinates, as normal scores, towards those of independent normal variables: an error
// there would be the same in every step and filter, and no average would remove it.
#pragma once

#include <algorithm>
#include <numeric>
#include <placer/math.hpp>
#include <vector>

namespace placer::multivariate {

// The standard normal quantiles of (2r + 1) / 2N.
inline Vector<double> normal_scores(size_t count) {
  Vector<double> scores(count);
  double z = 0;  // Newton's method descends from one quantile to the next without overshooting
  for (size_t rank = count / 2; rank-- > 0;) {
    for (double step = 1; step > 1e-9; z -= step) {
      step = (normal_cdf(z) - (rank + 0.5) / count) * exp(0.5 * (z * z + log_two_pi));
    }
    scores[rank] = z;
    scores[count - 1 - rank] = -z;
  }
  return scores;
}

// For coordinates 1, 2, ...: the golden ratio, then the square roots of the primes other than 5.
inline std::vector<double> kronecker_steps(size_t count) {
  std::vector<double> steps{std::numbers::phi};
  for (size_t n = 2; steps.size() < count; ++n) {
    size_t divisor = 2;
    while (n % divisor != 0) ++divisor;
    if (divisor == n && n != 5) steps.push_back(sqrt(static_cast<double>(n)));
  }
  return steps;
}

inline void add_multiple(Span<double> to, double scale, Span<const double> x) {
  for (size_t i = 0; i < to.size(); ++i) to.data()[i] += scale * x.data()[i];
}

inline constexpr size_t moment_orders = 3;

// Row r holds the first Hermite polynomials of score r, centred. Higher orders count for less.
inline Matrix<double> moment_features(const Vector<double>& scores) {
  const double variance = dot(scores, scores) / scores.size();
  Matrix<double> features(scores.size(), moment_orders);
  for (size_t rank = 0; rank < scores.size(); ++rank) {
    const double z = scores[rank];
    features(rank, 0) = z;
    features(rank, 1) = 0.4 * (z * z - variance);
    features(rank, 2) = 0.1 * z * (z * z - 3 * variance);
  }
  return features;
}

// The sums over the points of (a feature of a new coordinate) x (a feature of an earlier one).
class MixedMoments {
 public:
  // Row j of `earlier` starts with the `known` features of point j.
  MixedMoments(const Matrix<double>& features, const Matrix<double>& earlier, size_t known,
               const Indices& point_of_rank)
      : features_(features), earlier_(earlier), sums_(moment_orders, known), change_(known) {
    for (size_t rank = 0; rank < features.rows(); ++rank) {
      for (size_t order = 0; order < moment_orders; ++order) {
        add_multiple(sums_[order], features(rank, order), earlier[point_of_rank[rank]]);
      }
    }
  }

  // Whether they are under a twentieth of what random points would give.
  bool negligible() const {
    const double random = 0.2 * static_cast<double>(features_.rows() * sums_.entries().size());
    return dot(sums_.entries(), sums_.entries()) < square(0.05) * random;
  }

  void swap_if_better(size_t low, size_t high, Indices& point_of_rank) {
    std::copy_n(earlier_[point_of_rank[low]].data(), change_.size(), change_.data());
    add_multiple(change_, -1, earlier_[point_of_rank[high]]);
    const double length = dot(change_, change_);
    const auto rise = [&](size_t order) { return features_(high, order) - features_(low, order); };
    double growth = 0;
    for (size_t order = 0; order < moment_orders; ++order) {
      growth += rise(order) * (2 * dot(change_, sums_[order]) + rise(order) * length);
    }
    if (growth > -1e-9) return;  // rounding must not decide a tie
    for (size_t order = 0; order < moment_orders; ++order) {
      add_multiple(sums_[order], rise(order), change_);
    }
    std::swap(point_of_rank[low], point_of_rank[high]);
  }

 private:
  const Matrix<double>& features_;
  const Matrix<double>& earlier_;
  Matrix<double> sums_;
  Vector<double> change_;
};

// Near ranks go first, since their swaps disturb the even spacing least.
inline void reduce_moments(MixedMoments moments, Indices& point_of_rank) {
  const size_t count = point_of_rank.size();
  for (int round = 0; round < 3; ++round) {
    for (size_t distance = 1; distance < count; distance += 1 + distance / 2) {
      if (moments.negligible()) return;
      for (size_t low = 0; low + distance < count; ++low) {
        moments.swap_if_better(low, low + distance, point_of_rank);
      }
    }
  }
}

// Entry (k, j) is the rank of point j in coordinate k.
inline Matrix<std::uint32_t> point_ranks(size_t dimension, const Vector<double>& scores) {
  const size_t count = scores.size();
  const std::vector<double> steps = kronecker_steps(dimension);
  const Matrix<double> features = moment_features(scores);
  Matrix<double> earlier(count, dimension * moment_orders);
  Matrix<std::uint32_t> ranks(dimension, count);
  for (size_t k = 0; k < dimension; ++k) {
    Indices point_of_rank(count);
    std::iota(point_of_rank.begin(), point_of_rank.end(), 0);
    if (k > 0) {
      point_of_rank = argsort(tabulate(count, [&](size_t j) {
        const double turns = (j + 0.5) * steps[k - 1] + 0.37 * k;  // shifted off the diagonal
        return turns - floor(turns);
      }));
      reduce_moments({features, earlier, k * moment_orders, point_of_rank}, point_of_rank);
    }
    for (size_t rank = 0; rank < count; ++rank) {
      ranks(k, point_of_rank[rank]) = rank;
      std::copy_n(features[rank].data(), moment_orders,
                  &earlier(point_of_rank[rank], k * moment_orders));
    }
  }
  return ranks;
}

}  // namespace placer::multivariate
