#include "block.hpp"

#include <algorithm>
#include <cstdlib>
#include <placer/math.hpp>

#include "framework/loading/registry.hpp"
#include "framework/services/threads.hpp"

namespace placer::test {
namespace {

void throw_unless_ok(placer_status status, const placer_error& error) {
  if (status != PLACER_OK) throw std::runtime_error(error.message);
}

}  // namespace

host::Instance bundled_resampler(const std::string& name, const host::Values& values,
                                 size_t dimension) {
  static const host::Registry registry({.bundled = std::getenv("PLACER_TEST_PLUGINS")});
  return host::Instance(registry.find(host::Kind::resampler, name), values,
                        {.dimensions = {dimension, 1, 0}, .learn_all = true});
}

Cloud<double> cloud_of(const Vector<double>& positions, const Vector<double>& log_weights) {
  const size_t count = log_weights.size();
  const Vector<double> normalised = log_normalise(log_weights);
  return {{positions.size() / count, count, positions}, normalised, exp(normalised)};
}

Cloud<double> random_cloud(size_t particles, size_t dimension, double spread,
                           std::mt19937_64& bits) {
  std::normal_distribution<double> normal;
  const auto draw = [&](size_t /*i*/) { return normal(bits); };
  const Vector<double> positions = tabulate(dimension * particles, draw);
  return cloud_of(positions, spread * tabulate(particles, draw));
}

double largest_difference(Span<const double> a, Span<const double> b) {
  double largest = 0;
  for (size_t i = 0; i < detail::same_size(a.size(), b.size()); ++i) {
    const double difference = a[i] == b[i] ? 0 : abs(a[i] - b[i]);
    largest = std::isnan(difference) ? infinity : max(largest, difference);
  }
  return largest;
}

FixedUniform::FixedUniform(double number)
    : abi{sizeof(placer_random),
          [](const placer_random* self, std::uint32_t /*distribution*/, std::uint32_t /*sequence*/,
             size_t /*lane*/, size_t /*first*/, size_t count, double* out) {
            std::fill_n(out, count, reinterpret_cast<const FixedUniform*>(self)->uniform);
          }},
      uniform(number) {}

Block::Block(host::Instance resampler, const std::vector<Cloud<double>>& clouds, std::uint64_t seed)
    : resampler_(std::move(resampler)),
      random_({.seed = seed}, host::Purpose::resampling, 1, 0, clouds.size()) {
  const size_t lanes = clouds.size();
  const size_t padding = PLACER_PADDING;
  const size_t stride = (clouds[0].size() * lanes + padding - 1) / padding * padding;
  const placer_block block{clouds[0].size(), lanes, stride};
  positions_ = new_positions_ = Vector<double>(clouds[0].dimension() * stride);
  weights_ = new_log_weights_ = Vector<double>(stride);
  log_weights_ = Vector<double>(stride, -infinity);
  ancestors_.resize(stride);
  const auto* table = resampler_.table<placer_resampler>(PLACER_RESAMPLER_ID);
  workspace_.resize(table->workspace_size(resampler_.abi(), &block) / sizeof(double) + 1);
  call = {.size = sizeof call,
          .block = block,
          .dimension = clouds[0].dimension(),
          .step = 1,
          .active = (1U << lanes) - 1,
          .backward_follows = 1,
          .parameters = resampler_.initial_parameters().data(),
          .positions = positions_.data(),
          .log_weights = log_weights_.data(),
          .weights = weights_.data(),
          .random = random_.abi(),
          .parallel = host::parallel_service(),
          .workspace = workspace_.data(),
          .new_positions = new_positions_.data(),
          .ancestors = ancestors_.data(),
          .new_log_weights = new_log_weights_.data()};
  for (size_t lane = 0; lane < lanes; ++lane) {
    write(clouds[lane].positions.entries(), lane, positions_);
    write(clouds[lane].log_weights, lane, log_weights_);
    write(clouds[lane].weights, lane, weights_);
  }
}

void Block::write(Span<const double> numbers, size_t lane, Vector<double>& rows) const {
  const auto [particles, lanes, stride] = call.block;
  for (size_t i = 0; i < numbers.size(); ++i) {
    rows[i / particles * stride + i % particles * lanes + lane] = numbers[i];
  }
}

Vector<double> Block::read(const Vector<double>& rows, size_t lane) const {
  const placer_block block = call.block;
  return tabulate(rows.size() / block.stride * block.particles, [&](size_t i) {
    return rows[i / block.particles * block.stride + i % block.particles * block.lanes + lane];
  });
}

std::vector<Resampled<double>> Block::forward() {
  placer_error error{};
  const auto* table = resampler_.table<placer_resampler>(PLACER_RESAMPLER_ID);
  throw_unless_ok(table->forward(resampler_.abi(), &call, &error), error);
  const placer_block block = call.block;
  std::vector<Resampled<double>> results(block.lanes);
  for (size_t lane = 0; lane < block.lanes; ++lane) {
    results[lane] = {
        {call.dimension, block.particles, read(new_positions_, lane)},
        read(new_log_weights_, lane),
        tabulate(block.particles, [&](size_t i) { return ancestors_[i * block.lanes + lane]; })};
  }
  return results;
}

std::vector<Cloud<double>> Block::backward(const Resampled<double>& by_result) {
  const auto [particles, lanes, stride] = call.block;
  Vector<double> by_new_positions(positions_.size()), by_positions(positions_.size());
  Vector<double> by_new_log_weights(stride), by_log_weights(stride);
  by_parameters_.assign(resampler_.initial_parameters().size() * lanes, 0);
  for (size_t lane = 0; lane < lanes; ++lane) {
    if ((call.active >> lane & 1U) == 0) continue;
    write(by_result.positions.entries(), lane, by_new_positions);
    write(by_result.log_weights, lane, by_new_log_weights);
  }
  const placer_resample_adjoint adjoint{
      sizeof adjoint,      by_new_positions.data(), by_new_log_weights.data(),
      by_positions.data(), by_log_weights.data(),   by_parameters_.data()};
  placer_error error{};
  const auto* table = resampler_.table<placer_resampler>(PLACER_RESAMPLER_ID);
  throw_unless_ok(table->backward(resampler_.abi(), &call, &adjoint, &error), error);
  std::vector<Cloud<double>> results(lanes);
  for (size_t lane = 0; lane < lanes; ++lane) {
    results[lane] = {{call.dimension, particles, read(by_positions, lane)},
                     read(by_log_weights, lane)};
  }
  return results;
}

Vector<double> Block::parameter_adjoints(size_t lane) const {
  const size_t lanes = call.block.lanes;
  return tabulate(by_parameters_.size() / lanes,
                  [&](size_t p) { return by_parameters_[p * lanes + lane]; });
}

}  // namespace placer::test
