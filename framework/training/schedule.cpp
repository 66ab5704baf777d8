#include "framework/training/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "framework/services/random.hpp"

namespace placer::host {

double rate_scale(const TrainingPlan& plan, std::size_t epoch) {
  if (epoch < plan.warmup_epochs) {
    return static_cast<double>(epoch + 1) / static_cast<double>(plan.warmup_epochs + 1);
  }
  const std::size_t since_warmup = epoch - plan.warmup_epochs;
  const std::size_t last = std::max<std::size_t>(plan.epochs - plan.warmup_epochs - 1, 1);
  const double progress = static_cast<double>(since_warmup) / static_cast<double>(last);
  switch (plan.schedule) {
    case Schedule::constant:
      break;
    case Schedule::linear:
      return std::lerp(1.0, plan.final_rate, progress);
    case Schedule::cosine:
      return std::lerp(1.0, plan.final_rate, (1 - std::cos(std::numbers::pi * progress)) / 2);
    case Schedule::exponential:
      return std::pow(plan.final_rate, progress);
    case Schedule::step: {
      const std::size_t drops = since_warmup / plan.step_epochs;
      return std::pow(plan.step_factor, static_cast<double>(drops));
    }
  }
  return 1;
}

std::vector<std::vector<std::size_t>> minibatches(std::size_t count, std::size_t size,
                                                  const RandomKey& key) {
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (size == 0 || size >= count) return {order};

  std::vector<double> ranks(count);
  RandomSource(key, Purpose::minibatch).draw(PLACER_UNIFORM, 0, 0, count, ranks.data());
  std::ranges::sort(order, {}, [&](std::size_t index) { return std::pair(ranks[index], index); });
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t first = 0; first < count; first += size) {
    groups.emplace_back(order.data() + first, order.data() + std::min(first + size, count));
  }
  return groups;
}

}  // namespace placer::host
