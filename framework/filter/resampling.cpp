#include "framework/filter/resampling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/common/error.hpp"
#include "framework/filter/layout.hpp"
#include "framework/services/threads.hpp"

namespace placer::host {
namespace {

// It resamples as it is made.
class OneResampling {
 public:
  OneResampling(const Component& resampler, std::span<const double> parameters,
                const WeightedCloud& cloud, const RandomKey& key, bool backward_follows)
      : part_{"resampler", resampler},
        table_(*part_.find<placer_resampler>(PLACER_RESAMPLER_ID)),
        count_(cloud.weights.size()),
        dimension_(count_ == 0 ? 0 : cloud.positions.size() / count_),
        block_(make_block(count_, 1)),
        positions_(dimension_ * block_.stride),
        new_positions_(dimension_ * block_.stride),
        weights_(block_.stride),
        log_weights_(block_.stride),
        new_log_weights_(block_.stride),
        ancestors_(block_.stride),
        random_(key, Purpose::resampling) {
    take_in(cloud);
    const std::size_t saved =
        table_.workspace_size != nullptr ? table_.workspace_size(resampler.instance, &block_) : 0;
    workspace_ = Buffer(saved / sizeof(double) + 1);
    call_ = {.size = sizeof(placer_resample_call),
             .block = block_,
             .dimension = dimension_,
             .step = 1,
             .active = 1,
             .backward_follows = backward_follows ? 1U : 0U,
             .parameters = parameters.data(),
             .positions = positions_.data(),
             .log_weights = log_weights_.data(),
             .weights = weights_.data(),
             .random = random_.abi(),
             .parallel = parallel_service(),
             .workspace = workspace_.data(),
             .new_positions = new_positions_.data(),
             .ancestors = part_.has(PLACER_ANCESTORS)
                              ? reinterpret_cast<std::uint32_t*>(ancestors_.data())
                              : nullptr,
             .new_log_weights = new_log_weights_.data()};
    part_.attempt("forward", no_step, [&](placer_error* error) {
      return table_.forward(resampler.instance, &call_, error);
    });
  }

  WeightedCloud result() const {
    WeightedCloud cloud{Tensor::filled({count_, dimension_}), std::vector<double>(count_)};
    for (std::size_t i = 0; i < count_; ++i) {
      cloud.weights[i] = part_.has(PLACER_EQUAL_WEIGHTS) ? 1 / static_cast<double>(count_)
                                                         : std::exp(new_log_weights_.data()[i]);
      bool finite = std::isfinite(cloud.weights[i]);
      for (std::size_t k = 0; k < dimension_; ++k) {
        const double x = cloud.positions.row(i)[k] = new_positions_.data()[k * block_.stride + i];
        finite = finite && std::isfinite(x);
      }
      if (!finite) part_.blame("forward", no_step, "a position or weight that is NaN or infinite");
    }
    return cloud;
  }

  // From the adjoints of the new log-weights and of the new first coordinate, which may be empty.
  std::vector<double> by_log_weights(std::span<const double> by_new_log_weights,
                                     std::span<const double> by_new_coordinate) const {
    const Buffer by_new_positions(positions_.size()), by_positions(positions_.size());
    const Buffer by_new(block_.stride), by_old(block_.stride);
    std::ranges::copy(by_new_log_weights, by_new.data());
    std::ranges::copy(by_new_coordinate, by_new_positions.data());
    const placer_resample_adjoint adjoint{.size = sizeof(placer_resample_adjoint),
                                          .new_positions = by_new_positions.data(),
                                          .new_log_weights = by_new.data(),
                                          .positions = by_positions.data(),
                                          .log_weights = by_old.data()};
    part_.attempt("backward", no_step, [&](placer_error* error) {
      return table_.backward(part_.component.instance, &call_, &adjoint, error);
    });
    return {by_old.data(), by_old.data() + count_};
  }

 private:
  void take_in(const WeightedCloud& cloud) const {
    const double top = count_ == 0 ? 0 : std::ranges::max(cloud.weights);
    if (!(top > 0)) throw InputError("at least one weight must be positive");
    // Dividing by the largest first keeps tiny and huge weights in range.
    const double sum =
        std::accumulate(cloud.weights.begin(), cloud.weights.end(), 0.0,
                        [&](double total, double weight) { return total + weight / top; });
    for (std::size_t i = 0; i < block_.stride; ++i) {
      weights_.data()[i] = i < count_ ? cloud.weights[i] / top / sum : 0;
      log_weights_.data()[i] = std::log(weights_.data()[i]);
      for (std::size_t k = 0; k < dimension_; ++k) {
        positions_.data()[k * block_.stride + i] =
            cloud.positions.flat(std::min(i, count_ - 1) * dimension_ + k);
      }
    }
  }

  const Part part_;
  const placer_resampler& table_;
  const std::size_t count_, dimension_;
  const placer_block block_;
  const Buffer positions_, new_positions_, weights_, log_weights_, new_log_weights_, ancestors_;
  const RandomSource random_;
  Buffer workspace_;
  placer_resample_call call_{};
};

// Standard normal particles, with log-weights of this standard deviation.
WeightedCloud random_cloud(const Filter& filter, double spread) {
  const std::size_t count = filter.settings().particles;
  WeightedCloud cloud{Tensor::filled({count, filter.engine().model.table.dimensions.state}),
                      std::vector<double>(count)};
  const RandomSource random({}, Purpose::probing);
  random.draw(PLACER_NORMAL, 0, 0, cloud.positions.size(), cloud.positions.data());
  random.draw(PLACER_NORMAL, 1, 0, count, cloud.weights.data());
  for (double& weight : cloud.weights) weight = std::exp(spread * weight);
  return cloud;
}

bool consists_of_copies(const Tensor& made, const Tensor& originals) {
  const std::size_t count = originals.shape(0), dimension = originals.shape(1);
  const auto before = [&](const double* a, const double* b) {
    return std::lexicographical_compare(a, a + dimension, b, b + dimension);
  };
  std::vector<const double*> sorted(count);
  for (std::size_t i = 0; i < count; ++i) sorted[i] = originals.row(i);
  std::ranges::sort(sorted, before);
  for (std::size_t i = 0; i < count; ++i) {
    if (!std::ranges::binary_search(sorted, made.row(i), before)) return false;
  }
  return true;
}

}  // namespace

WeightedCloud resample_once(const Component& resampler, std::span<const double> parameters,
                            const WeightedCloud& cloud, const RandomKey& key) {
  return OneResampling(resampler, parameters, cloud, key, false).result();
}

// Some move particles only where the weights are very uneven, and some only now and then.
bool makes_copies(const Filter& filter, std::span<const double> parameters) {
  const Part& resampler = filter.engine().resampler_part;
  if (resampler.has(PLACER_ANCESTORS)) return true;
  std::uint64_t seed = 0;
  for (const double spread : {1.0, 0.1, 3.0, 10.0}) {
    const WeightedCloud cloud = random_cloud(filter, spread);
    const WeightedCloud made = resample_once(resampler.component, parameters, cloud, {++seed});
    if (!consists_of_copies(made.positions, cloud.positions)) return false;
  }
  return true;
}

// It differentiates the new cloud's mean of x by a tilt exp(t x) of the old weights. If all is
// handed on, that gives the new cloud's variance.
double kept_share_of_weight_gradient(const Filter& filter, std::span<const double> parameters) {
  const WeightedCloud cloud = random_cloud(filter, 0.1);
  const OneResampling resampling(filter.engine().resampler_part.component, parameters, cloud, {},
                                 true);
  const WeightedCloud made = resampling.result();
  const std::size_t count = made.weights.size();
  double mean = 0, variance = 0, found = 0;
  const double total = std::accumulate(made.weights.begin(), made.weights.end(), 0.0);
  for (std::size_t i = 0; i < count; ++i) mean += made.weights[i] / total * *made.positions.row(i);
  std::vector<double> seeds(count);
  for (std::size_t i = 0; i < count; ++i) {
    seeds[i] = made.weights[i] * (*made.positions.row(i) - mean);
    variance += seeds[i] * (*made.positions.row(i) - mean);
  }
  if (!(variance > 1e-20)) return 1;  // a single particle leaves nothing to choose
  if (!consists_of_copies(made.positions, cloud.positions)) {
    const auto is_lost = [](double adjoint) { return adjoint == 0; };
    return std::ranges::all_of(resampling.by_log_weights(seeds, made.weights), is_lost) ? 0 : 1;
  }
  const std::vector<double> adjoints = resampling.by_log_weights(seeds, {});
  for (std::size_t i = 0; i < count; ++i) found += adjoints[i] * (*cloud.positions.row(i) - mean);
  return found / variance;
}

}  // namespace placer::host
