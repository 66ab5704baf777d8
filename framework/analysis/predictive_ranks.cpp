// The tests work on normal scores, the ranks' standard normal quantiles. There a shift leaves the
// spread alone, so that one fault does not pass for another.
#include "framework/analysis/predictive_ranks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/normal.hpp>

#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

using Sequences = std::vector<std::vector<double>>;

// Six tests share the level: of the mean, the spread, the shape, the first lag, later lags, and
// the sizes' lags.
constexpr double level_of_one_test = misfit_level / 6;
constexpr std::size_t longest_lag = 12;
constexpr std::size_t longest_lag_of_sizes = 5;
// A finite cloud can give a rank of 0 or 1.
constexpr double most_extreme_rank = 1e-5;

double normal_score(double rank) { return boost::math::quantile(boost::math::normal(), rank); }

Sequences mapped(Sequences sequences, double (*function)(double)) {
  for (std::vector<double>& sequence : sequences) {
    std::ranges::transform(sequence, sequence.begin(), function);
  }
  return sequences;
}

// Of several sequences with one mean and variance.
class Correlogram {
 public:
  explicit Correlogram(Sequences sequences) : sequences_(std::move(sequences)) {
    for (const std::vector<double>& sequence : sequences_) {
      for (const double value : sequence) mean += value;
      count += static_cast<double>(sequence.size());
    }
    mean /= count;
    for (std::vector<double>& sequence : sequences_) {
      for (double& value : sequence) {
        value -= mean;
        squares += value * value;
      }
    }
  }

  // The autocorrelation over the pairs that are `first` to `last` steps apart.
  Estimate over(std::size_t first, std::size_t last) const {
    double products = 0, pairs = 0;
    for (const std::vector<double>& sequence : sequences_) {
      for (std::size_t lag = first; lag <= last; ++lag) {
        for (std::size_t i = lag; i < sequence.size(); ++i, ++pairs) {
          products += sequence[i] * sequence[i - lag];
        }
      }
    }
    if (pairs == 0 || !(squares > 1e-20 * count)) return {0, 1};
    return {products / pairs / (squares / count), 1 / std::sqrt(pairs)};
  }

  double count = 0, mean = 0, squares = 0;

 private:
  Sequences sequences_;
};

bool stands_out(const Estimate& estimate, double level) {
  return std::abs(estimate.mean) > -normal_score(level / 2) * estimate.standard_error;
}

bool is_uneven(const std::vector<double>& histogram, double count) {
  const auto bins = static_cast<double>(histogram.size());
  double pearson = 0;
  for (const double seen : histogram) pearson += std::pow(seen - count / bins, 2) / (count / bins);
  return pearson > quantile(boost::math::chi_squared(bins - 1), 1 - level_of_one_test);
}

void judge_uniformity(const Correlogram& scores, RankCheck& check) {
  // Persistent errors make the mean less certain, and are reported as what they are.
  const double persistence = std::clamp(scores.over(1, 1).mean, 0.0, 0.9);
  const double variance = std::max(scores.squares / scores.count, 1.0) * (1 + persistence) /
                          (1 - persistence) / scores.count;
  if (stands_out({scores.mean, std::sqrt(variance)}, level_of_one_test)) {
    check.misfits.push_back(scores.mean > 0 ? Misfit::predicts_low : Misfit::predicts_high);
  }
  const double below = cdf(boost::math::chi_squared(scores.count - 1), scores.squares);
  if (below > 1 - level_of_one_test / 2) check.misfits.push_back(Misfit::too_narrow);
  // Ranks that pile up at one end have no room to spread.
  if (below < level_of_one_test / 2 && std::abs(scores.mean) < 2.5) {
    check.misfits.push_back(Misfit::too_wide);
  }
  if (check.misfits.empty() && is_uneven(check.histogram, scores.count)) {
    check.misfits.push_back(Misfit::wrong_shape);
  }
}

void judge_independence(const Sequences& ranks, const Correlogram& scores, RankCheck& check) {
  bool correlated = stands_out(scores.over(1, 1), level_of_one_test);
  for (std::size_t lag = 2; lag <= longest_lag; ++lag) {
    correlated =
        correlated || stands_out(scores.over(lag, lag), level_of_one_test / (longest_lag - 1));
  }
  if (correlated) return check.misfits.push_back(Misfit::autocorrelated);
  const Correlogram sizes(mapped(ranks, [](double rank) { return std::abs(rank - 0.5); }));
  const Estimate clustering = sizes.over(1, longest_lag_of_sizes);
  if (clustering.mean > 0 && stands_out(clustering, level_of_one_test)) {
    check.misfits.push_back(Misfit::clustered);
  }
}

// By Misfit.
constexpr const char* misfit_meanings[] = {
    "The predictions are biased: the observations tend to lie above them.",
    "The predictions are biased: the observations tend to lie below them.",
    "The predictions are too narrow: too many observations fall in their tails.",
    "The predictions are too wide: too few observations fall in their tails.",
    "The predictions have the wrong shape, such as the wrong skewness or tails.",
    "The ranks are autocorrelated: the model misses some of the dynamics.",
    "Large errors come in clusters: the noise changes over time in a way that the model misses."};

}  // namespace

RankCheck check_ranks(std::vector<std::vector<double>> ranks) {
  RankCheck check;
  for (std::vector<double>& series : ranks) {
    std::erase_if(series, [](double rank) { return std::isnan(rank); });
    for (double& rank : series) rank = std::clamp(rank, most_extreme_rank, 1 - most_extreme_rank);
    check.count += series.size();
  }
  if (check.count == 0) return check;
  check.histogram.resize(check.count >= 1000 ? 20 : check.count >= 100 ? 10 : 5);
  const auto bins = static_cast<double>(check.histogram.size());
  for (const std::vector<double>& series : ranks) {
    for (const double rank : series) ++check.histogram[static_cast<std::size_t>(rank * bins)];
  }
  if (check.count < fewest_judged_ranks) return check;
  const Correlogram scores(mapped(ranks, normal_score));
  judge_uniformity(scores, check);
  judge_independence(ranks, scores, check);
  return check;
}

Interval RankCheck::expected_counts(double confidence) const {
  const auto bins = static_cast<double>(histogram.size());
  const boost::math::binomial one_bin(static_cast<double>(count), 1 / bins);
  const double tail = (1 - confidence) / bins / 2;
  return {quantile(one_bin, tail), quantile(complement(one_bin, tail))};
}

std::string RankCheck::verdict() const {
  if (count < fewest_judged_ranks) {
    return fmt::format("With {} the fit cannot be judged; that takes {}.", counted(count, "rank"),
                       fewest_judged_ranks);
  }
  const std::string level = fmt::format("at the {:g}% level", 100 * misfit_level);
  if (misfits.empty()) {
    return fmt::format("The {} ranks look uniform and independent, {}.", count, level);
  }
  const bool dependent = misfits.back() >= Misfit::autocorrelated;
  const bool uneven = misfits.front() < Misfit::autocorrelated;
  const char* fault = !dependent ? "not uniform"
                      : uneven   ? "neither uniform nor independent"
                                 : "not independent";
  std::string text = fmt::format("The {} ranks are {}, {}.", count, fault, level);
  for (const Misfit misfit : misfits) {
    text.append(" ").append(misfit_meanings[static_cast<int>(misfit)]);
  }
  return text;
}

}  // namespace placer::host::analysis
