#include "framework/analysis/predictive_ranks.hpp"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <functional>
#include <optional>
#include <random>

namespace placer::host::analysis {
namespace {

using Misfits = std::vector<Misfit>;

// The ranks, under a standard normal prediction, of errors made from standard normal noise.
RankCheck check_errors(std::size_t count, std::mt19937_64& engine,
                       const std::function<double(double)>& error_of) {
  std::normal_distribution<double> normal;
  std::vector<double> ranks(count);
  for (double& rank : ranks) rank = std::erfc(-error_of(normal(engine)) / std::sqrt(2.0)) / 2;
  return check_ranks({ranks});
}

// Nearly every series must show this misfit, and most no other that the errors do not have.
void check_found(Misfit misfit, const std::function<double(double)>& error_of,
                 std::optional<Misfit> also_true = {}) {
  std::mt19937_64 engine(1);
  int found = 0, alone = 0;
  for (int trial = 0; trial < 100; ++trial) {
    Misfits misfits = check_errors(500, engine, error_of).misfits;
    std::erase(misfits, also_true);
    found += static_cast<int>(std::ranges::count(misfits, misfit));
    alone += misfits == Misfits{misfit} ? 1 : 0;
  }
  BOOST_TEST_MESSAGE("misfit " << static_cast<int>(misfit) << ": " << found << ", " << alone);
  BOOST_TEST(found >= 95);
  BOOST_TEST(alone > 50);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(predictive_ranks)

BOOST_AUTO_TEST_CASE(a_right_model_is_flagged_no_more_often_than_stated) {
  std::mt19937_64 engine(1);
  constexpr int trials = 4000;
  const auto allowed = [](double rate) { return trials * rate + 3 * std::sqrt(trials * rate); };
  for (const std::size_t count : {25, 100, 400}) {
    int flagged = 0, outside = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const RankCheck check = check_errors(count, engine, std::identity());
      flagged += check.misfits.empty() ? 0 : 1;
      const Interval band = check.expected_counts(0.95);
      const auto [least, most] = std::ranges::minmax(check.histogram);
      outside += least < band.low || most > band.high ? 1 : 0;
    }
    BOOST_TEST_MESSAGE(count << " ranks: " << flagged << " flagged, " << outside << " outside");
    BOOST_TEST(flagged <= allowed(misfit_level));
    BOOST_TEST(outside <= allowed(0.05));
    BOOST_TEST(outside > 0);
  }
}

BOOST_AUTO_TEST_CASE(each_misfit_is_called_by_its_name) {
  check_found(Misfit::predicts_low, [](double noise) { return noise + 0.3; });
  check_found(Misfit::predicts_high, [](double noise) { return noise - 1.5; });
  check_found(Misfit::too_narrow, [](double noise) { return 1.25 * noise; });
  check_found(Misfit::too_wide, [](double noise) { return 0.8 * noise; });
  check_found(Misfit::wrong_shape, [](double noise) { return std::copysign(1, noise); });
  check_found(Misfit::autocorrelated,
              [last = 0.0](double noise) mutable { return last = 0.28 * last + 0.96 * noise; });
  check_found(Misfit::autocorrelated, [step = 0](double noise) mutable {
    return 0.8 * noise + 0.6 * (++step % 12 == 0 ? std::sqrt(11.0) : -1 / std::sqrt(11.0));
  });
  // A mixture of two variances has heavy tails.
  check_found(
      Misfit::clustered,
      [step = 0](double noise) mutable {
        return noise * std::sqrt(++step % 100 < 50 ? 0.25 : 1.75);
      },
      Misfit::wrong_shape);
}

BOOST_AUTO_TEST_CASE(missing_few_and_extreme_ranks_are_taken_in_stride) {
  const RankCheck few = check_ranks({{0.1, absent, 1.0}, {}, {0.0}});
  BOOST_TEST(few.histogram == (std::vector<double>{2, 0, 0, 0, 1}));
  BOOST_TEST(few.verdict() == "With 3 ranks the fit cannot be judged; that takes 25.");
  const RankCheck above = check_ranks({std::vector(200, 1.0)});
  BOOST_CHECK(above.misfits == Misfits{Misfit::predicts_low});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::host::analysis
