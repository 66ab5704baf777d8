// A sampler against a density p, in any dimension, by the identity of bridge sampling. For any
// density r and function h,
//
//   E[h(x) r(x) / (p(x) + r(x))] = E[h(z) p(z) / (p(z) + r(z))],   x ~ p, z ~ r.
//
// Both sides are bounded, whatever the tails or the number of modes. Here r is a Gaussian fitted to
// a first sample, and h is zero outside that sample's range, so p is never asked about values that
// it need not take. Whole numbers are spread over their unit cells, which gives them a density.
// Each z is made from the noise of its x, so that most of the Monte Carlo error cancels.
#include "framework/checking/bridge_sampling.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "framework/checking/draws.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/gaussian_fit.hpp"
#include "framework/checking/statistics.hpp"

namespace placer::host::checking {
namespace {

constexpr std::size_t pilot_draws = 2048;

double logistic(double x) { return 1 / (1 + std::exp(-x)); }

// The functions h, of a whitened point.
void test_functions(View z, Numbers& values) {
  values.assign(1, 1);
  for (const double coordinate : z) {
    const double bell = 1 / (1 + coordinate * coordinate), odd = 2 * coordinate * bell;
    values.insert(values.end(),
                  {coordinate * std::sqrt(bell), 1 - 2 * bell, odd, 1 - 2 * odd * odd});
  }
  for (std::size_t k = 0; k < z.size(); ++k) {
    for (std::size_t l = 0; l < k; ++l) values.push_back(values[1 + 4 * k] * values[1 + 4 * l]);
  }
}

class BridgeTest {
 public:
  BridgeTest(const Operation& sampler, const Operation& density, const Example& example)
      : sampler_(sampler), density_(density), example_(example.first_particles(1)) {
    for (const std::size_t k : compared_components(sampler, density, example))
      components_.push_back({k});
    Generator generator(example.seed, 8);
    classify(draw_sample(sampler, example_, generator.normals(pilot_draws * sampler.noise),
                         pilot_draws));
    const Numbers noise = whitened_normals(generator, pilot_draws, noise_width());
    const Numbers points = draw_points(noise, pilot_draws);
    for (std::size_t j = 0; j < points.size(); ++j) {
      Component& component = components_[j % width()];
      component.lowest = std::min(component.lowest, points[j]);
      component.highest = std::max(component.highest, points[j]);
    }
    fit_ = std::make_unique<GaussianFit>(points, noise, pilot_draws);
  }

  Discrepancy measure(std::size_t draws, Generator& generator) const {
    const Numbers noise = generator.normals(draws * noise_width());
    const Numbers own = draw_points(noise, draws);
    const Numbers reference = fit_->draw(noise, generator.normals(draws * width()));
    const Numbers own_densities = log_densities(own),
                  reference_densities = log_densities(reference);
    std::vector<Average> differences;
    double own_share = 0, reference_share = 0;
    Numbers left, right;
    for (std::size_t i = 0; i < draws; ++i) {
      if (own_densities[i] == -infinity) {
        fail("{} is zero at a draw of {}: {}", density_.name, sampler_.name,
             list_text(as_value(point(own, i))));
      }
      const double a = share(point(own, i), own_densities[i], -1, left);
      const double b = share(point(reference, i), reference_densities[i], 1, right);
      differences.resize(left.size());
      for (std::size_t h = 0; h < left.size(); ++h) differences[h].add(a * left[h] - b * right[h]);
      own_share += a;
      reference_share += b;
    }
    Discrepancy worst;
    for (std::size_t h = 0; h < differences.size(); ++h) {
      worst.consider(
          std::abs(differences[h].mean()), differences[h].margin(differences.size(), 1), [&] {
            return fmt::format(
                "the draws of {} do not follow {}: {} ({:.0f} standard errors)", sampler_.name,
                density_.name,
                symptom(h, differences[h].mean(), std::log(reference_share / own_share)),
                std::min(std::abs(differences[h].mean()) / differences[h].standard_error(), 1e6));
          });
    }
    return worst;
  }

 private:
  struct Component {
    std::size_t index;
    bool whole = false;
    double lowest = infinity, highest = -infinity;
  };

  std::size_t width() const { return components_.size(); }
  // The sampler's noise, and then one number for each component, to spread it if it is whole.
  std::size_t noise_width() const { return sampler_.noise + width(); }
  View point(View points, std::size_t i) const { return points.subspan(i * width(), width()); }

  void classify(View values) {
    for (Component& component : components_) {
      Numbers column = column_of(values, sampler_.values, component.index);
      component.whole =
          all_whole(column) && is_counted(density_, example_, component.index, column);
      std::ranges::sort(column);
      const std::size_t repeats = column.end() - std::unique(column.begin(), column.end());
      if (!component.whole && repeats > pilot_draws / 1000) {
        throw NotApplicable("the draws have atoms");
      }
    }
  }

  Numbers draw_points(View noise, std::size_t draws) const {
    Numbers own_noise, points;
    for (std::size_t i = 0; i < draws; ++i) {
      std::ranges::copy(noise.subspan(i * noise_width(), sampler_.noise),
                        std::back_inserter(own_noise));
    }
    const Numbers values = draw_sample(sampler_, example_, own_noise, draws);
    for (std::size_t i = 0; i < draws; ++i) {
      for (std::size_t k = 0; k < width(); ++k) {
        const double spread = noise[i * noise_width() + sampler_.noise + k] / std::numbers::sqrt2;
        points.push_back(values[i * sampler_.values + components_[k].index] +
                         (components_[k].whole ? std::erf(spread) / 2 : 0));
      }
    }
    return points;
  }

  bool in_range(View x) const {
    for (std::size_t k = 0; k < width(); ++k) {
      if (x[k] < components_[k].lowest || x[k] > components_[k].highest) return false;
    }
    return true;
  }

  Numbers as_value(View x) const {
    Numbers value(sampler_.values, missing);
    for (std::size_t k = 0; k < width(); ++k)
      value[components_[k].index] = components_[k].whole ? std::round(x[k]) + 0.0 : x[k];
    return value;
  }

  // NaN for points out of range.
  Numbers log_densities(View points) const {
    const std::size_t count = points.size() / width();
    std::vector<std::size_t> inside;
    Numbers values, densities(count, missing);
    for (std::size_t i = 0; i < count; ++i) {
      if (!in_range(point(points, i))) continue;
      inside.push_back(i);
      std::ranges::copy(as_value(point(points, i)), std::back_inserter(values));
    }
    if (inside.empty()) return densities;
    const Numbers found = log_densities_at(density_, example_, values);
    for (std::size_t i = 0; i < inside.size(); ++i) densities[inside[i]] = found[i];
    return densities;
  }

  // p / (p + r) for the sign 1, and r / (p + r) for -1. Also evaluates the test functions.
  double share(View x, double log_density, double sign, Numbers& functions) const {
    const Numbers z = fit_->whiten(x);
    test_functions(z, functions);
    return std::isnan(log_density) ? 0 : logistic(sign * (log_density - fit_->log_density(z)));
  }

  std::string symptom(std::size_t function, double excess, double log_mass) const {
    if (function == 0) {
      return fmt::format("the density is not normalised; its logarithm is too {} by about {:.3g}",
                         log_mass > 0 ? "high" : "low", std::abs(log_mass));
    }
    if (function > 4 * width()) return "they differ in how the components depend on each other";
    constexpr std::array<std::array<const char*, 2>, 4> findings{
        {{"lie lower", "lie higher"},
         {"spread less", "spread more"},
         {"lie lower, or lean another way,", "lie higher, or lean another way,"},
         {"have other tails", "have other tails"}}};
    return fmt::format("in component {} they {} than the density says",
                       components_[(function - 1) / 4].index,
                       findings[(function - 1) % 4][excess > 0]);
  }

  const Operation &sampler_, &density_;
  Example example_;
  std::vector<Component> components_;
  std::unique_ptr<GaussianFit> fit_;
};

}  // namespace

void require_sampler_follows(const Operation& sampler, const Operation& density,
                             const Example& example) {
  const BridgeTest test(sampler, density, example);
  require_on_average(4096, example.seed, [&](std::size_t draws, Generator& generator) {
    return test.measure(draws, generator);
  });
}

}  // namespace placer::host::checking
