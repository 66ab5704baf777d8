// A discrete sampler against its probabilities. A first sample names a set of values, so the
// density is never asked about one that it need not take. Each subset then has an exact
// probability, by a sum, and its count in a second sample is binomial.
#include "framework/checking/discrete_sums.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "framework/checking/draws.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/statistics.hpp"

namespace placer::host::checking {
namespace {

constexpr std::size_t naming_draws = 4096;

struct Event {
  std::string name;
  std::vector<std::size_t> members;
};

class SumTest {
 public:
  SumTest(const Operation& sampler, const Operation& density, const Example& example, View pilot)
      : sampler_(sampler),
        density_(density),
        example_(example),
        components_(compared_components(sampler, density, example)) {
    for (std::size_t j = 0; j < pilot.size(); j += sampler.values) places_[key(pilot.subspan(j))];
    Numbers values;
    for (auto& [value, place] : places_) {
      place = support_.size();
      support_.push_back(value);
      values.resize(values.size() + sampler.values, missing);
      for (std::size_t c = 0; c < components_.size(); ++c)
        values[place * sampler.values + components_[c]] = value[c];
    }
    double total = 0;
    for (const double logarithm : log_densities_at(density, example, values)) {
      if (logarithm == -infinity) {
        fail("{} is zero at a draw of {}: {}", density.name, sampler.name,
             list_text(support_[probabilities_.size()]));
      }
      total += probabilities_.emplace_back(std::exp(logarithm));
    }
    if (total > 1 + 1e-6) {
      fail("the draws of {} do not follow {}: the probabilities of the values drawn sum to {:.7g}",
           sampler.name, density.name, total);
    }
    list_events();
  }

  Discrepancy measure(std::size_t draws, Generator& generator) const {
    const Numbers values =
        draw_sample(sampler_, example_, generator.normals(draws * sampler_.noise), draws);
    Numbers counts(support_.size());
    for (std::size_t j = 0; j < values.size(); j += sampler_.values) {
      const auto found = places_.find(key(View(values).subspan(j)));
      if (found != places_.end()) ++counts[found->second];
    }
    Discrepancy worst;
    for (const Event& event : events_) {
      double probability = 0, frequency = 0;
      for (const std::size_t member : event.members) {
        probability += probabilities_[member];
        frequency += counts[member] / draws;
      }
      worst.consider(std::abs(frequency - probability),
                     frequency_margin(probability, draws, events_.size()), [&] {
                       return fmt::format(
                           "the draws of {} do not follow {}: {:.4g} of them {}, but the "
                           "probability of that is {:.4g}",
                           sampler_.name, density_.name, frequency, event.name, probability);
                     });
    }
    return worst;
  }

 private:
  Numbers key(View draw) const {
    Numbers value;
    for (const std::size_t k : components_) value.push_back(draw[k]);
    return value;
  }

  // The whole set, each likely value, and in each component the values up to every sixteenth part.
  void list_events() {
    std::vector<std::size_t> order(support_.size());
    for (std::size_t i = 0; i < order.size(); ++i) order[i] = i;
    const std::string among = fmt::format("are among {} values of an earlier sample", order.size());
    for (const std::size_t i : order) {
      if (order.size() <= 16 || probabilities_[i] > 0.01)
        events_.push_back({"are " + list_text(support_[i]), {i}});
    }
    events_.push_back({among, order});
    for (std::size_t c = 0; c < components_.size(); ++c) {
      std::ranges::stable_sort(order, {}, [&](std::size_t i) { return support_[i][c]; });
      double mass = 0;
      for (std::size_t end = 1; end < order.size(); ++end) {
        const double bound = support_[order[end - 1]][c];
        mass += probabilities_[order[end - 1]];
        if (mass < 1.0 / 16 || support_[order[end]][c] == bound) continue;
        mass = 0;
        events_.push_back(
            {fmt::format("{} and at most {} in component {}", among, bound, components_[c]),
             {order.begin(), order.begin() + static_cast<std::ptrdiff_t>(end)}});
      }
    }
  }

  const Operation &sampler_, &density_;
  const Example& example_;
  std::vector<std::size_t> components_;
  std::map<Numbers, std::size_t> places_;  // in the support
  std::vector<Numbers> support_;
  Numbers probabilities_;
  std::vector<Event> events_;
};

}  // namespace

bool require_frequencies_follow(const Operation& sampler, const Operation& density,
                                const Example& example) {
  const Numbers pilot =
      draw_sample(sampler, example,
                  Generator(example.seed, 10).normals(naming_draws * sampler.noise), naming_draws);
  for (const std::size_t k : compared_components(sampler, density, example)) {
    if (!is_counted(density, example, k, column_of(pilot, sampler.values, k))) return false;
  }
  const SumTest test(sampler, density, example, pilot);
  require_on_average(16384, example.seed, [&](std::size_t draws, Generator& generator) {
    return test.measure(draws, generator);
  });
  return true;
}

}  // namespace placer::host::checking
