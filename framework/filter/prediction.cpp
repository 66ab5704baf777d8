#include "framework/filter/prediction.hpp"

#include <algorithm>
#include <cmath>

#include "framework/common/error.hpp"
#include "framework/services/threads.hpp"

namespace placer::host {
namespace {

std::size_t steps_ahead(const InferenceSettings& settings) {
  return std::max<std::size_t>(settings.horizon, 1);
}

// The horizons that have noise of their own. Later ones repeat it, with other signs.
std::size_t noise_period(const placer_model& model, const InferenceSettings& settings) {
  return std::min(steps_ahead(settings), 2 + 4096 / (model.transition_noise + 1));
}

// The observation's come first, and serve every horizon.
std::size_t prediction_noise_rows(const placer_model& model, const InferenceSettings& settings) {
  return model.observation_noise + noise_period(model, settings) * model.transition_noise;
}

// One for each particle, and enough for the noise and for its most extreme quantile. 256 pairs give
// a 90% band to about 3%. A long series gets fewer, or they would be most of a small filter's cost.
std::size_t prediction_pairs(const Filter::Engine& engine, std::size_t steps,
                             const InferenceSettings& settings) {
  std::size_t pairs = std::clamp<std::size_t>((std::size_t{1} << 20U) / (steps + 1), 64, 256);
  for (const double level : settings.quantiles) {
    const double tail = std::min(level, 1 - level);
    if (tail > 0) pairs = std::max(pairs, static_cast<std::size_t>(std::min(3 / tail, 4096.0)));
  }
  return std::max(
      {pairs, engine.settings.particles,
       MatchedNoise::pairs_to_match(prediction_noise_rows(engine.model.table, settings))});
}

// Once the noise is used, its rows take the model's means.
std::size_t noise_buffer_rows(const placer_model& model) {
  return std::max({model.transition_noise, model.observation_noise, model.dimensions.state,
                   model.dimensions.observation});
}

// Systematic resampling. Each particle marks the start of its run; one without a run is
// overwritten.
void spread_weight(std::span<const double> weights, double uniform,
                   std::vector<std::uint32_t>& ancestors) {
  std::ranges::fill(ancestors, 0);
  const auto count = static_cast<double>(ancestors.size());
  double before = 0;
  for (std::uint32_t i = 0; i < weights.size(); ++i) {
    const double start = before * count + uniform;
    if (start < count && weights[i] > 0) ancestors[static_cast<std::uint32_t>(start)] = i;
    before += weights[i];
  }
  std::uint32_t latest = 0;
  for (std::uint32_t& ancestor : ancestors) ancestor = latest = std::max(latest, ancestor);
}

}  // namespace

double Predictor::size(const Filter& filter, const InferenceSettings& settings) {
  const placer_model& model = filter.engine().model.table;
  const std::size_t pairs = prediction_pairs(filter.engine(), 0, settings);
  // Besides the clouds: weights, ancestors, and what the summaries need.
  const std::size_t rows =
      2 * model.dimensions.state + model.dimensions.observation + noise_buffer_rows(model) + 4;
  return 2 * static_cast<double>(pairs) * static_cast<double>(rows) +
         MatchedNoise::size(prediction_noise_rows(model, settings), pairs);
}

Predictor::Predictor(const Layout& layout, const Task& task, const InferenceSettings& settings)
    : layout_(layout),
      task_(task),
      model_(layout.engine.model),
      data_(layout.engine.model_part, model_.table.dimensions, task.series),
      noise_period_(noise_period(model_.table, settings)),
      matched_noise_(task.key, prediction_noise_rows(model_.table, settings),
                     prediction_pairs(layout.engine, task.series.steps(), settings)),
      block_(make_block(2 * matched_noise_.pairs(), 1)),
      weights_(block_.particles, 1 / static_cast<double>(block_.particles)),
      ancestors_(matched_noise_.pairs()),
      noise_(noise_buffer_rows(model_.table) * block_.stride),
      states_{Buffer(layout.dimension * block_.stride), Buffer(layout.dimension * block_.stride)},
      observations_(model_.table.dimensions.observation * block_.stride),
      state_(prepare(ModelMoments::Of::transition, settings)),
      observation_(prepare(ModelMoments::Of::observation, settings)) {}

Predictor::Predicted Predictor::prepare(ModelMoments::Of what,
                                        const InferenceSettings& settings) const {
  const Part& part = layout_.engine.model_part;
  const placer_instance& model = *part.component.instance;
  const placer_dimensions& dimensions = model_.table.dimensions;
  const Summariser summariser =
      what == ModelMoments::Of::transition
          ? Summariser(block_, dimensions.state, state_coordinates(model), settings.quantiles)
          : Summariser(block_, dimensions.observation, observation_coordinates(model),
                       settings.quantiles);
  return {summariser, summariser.allocate({1}), ModelMoments(part, dimensions, what),
          std::vector<bool>(steps_ahead(settings))};
}

void Predictor::start(const double* cloud, const double* weights, std::size_t known) {
  known_ = known;
  ahead_ = 0;
  if (cloud == nullptr) return;
  double uniform = 0;
  RandomSource(task_.key, Purpose::prediction, known).draw(PLACER_UNIFORM, 0, 0, 1, &uniform);
  spread_weight({weights, layout_.block.particles}, uniform, ancestors_);
  const std::size_t pairs = ancestors_.size();
  for (std::size_t k = 0; k < layout_.dimension; ++k) {
    const double* const from = cloud + k * layout_.block.stride;
    double* const to = states_[0].data() + k * block_.stride;
    for (std::size_t i = 0; i < pairs; ++i) to[i] = to[pairs + i] = from[ancestors_[i]];
  }
}

void Predictor::advance() {
  task_.throw_if_stopped();
  const placer_model& table = model_.table;
  std::swap(states_[0], states_[1]);
  placer_call move = data_.call(block_, known_ + ahead_, task_.parameters.data(), known_);
  placer_call observe = move;
  move.previous = move.step == 0 ? nullptr : states_[1].data();
  move.values = states_[0].data();
  predict(model_.transition_sample, move,
          table.observation_noise + ahead_ % noise_period_ * table.transition_noise,
          table.transition_noise, state_);
  observe.state = states_[0].data();
  observe.values = observations_.data();
  predict(model_.observation_sample, observe, 0, table.observation_noise, observation_);
  ++ahead_;
}

// The observation counts as one more draw, so a rank is never 0 or 1.
void Predictor::write_ranks(const double* observed, double* ranks) const {
  const std::size_t width = model_.table.dimensions.observation;
  RandomSource(task_.key, Purpose::prediction, known_).draw(PLACER_UNIFORM, 2, 0, width, ranks);
  for (std::size_t k = 0; k < width; ++k) {
    const bool angle = observation_.summariser.coordinates().is_angle(k);
    const double centre = observation_.moments.mean.flat(k);
    const auto place = [&](double y) { return angle ? nearest_turn(y, centre) : y; };
    const double seen = place(observed[k]);
    std::size_t below = 0, ties = 1;
    for (const double draw :
         std::span(observations_.data() + k * block_.stride, block_.particles)) {
      const double drawn = place(draw);
      below += drawn < seen ? 1 : 0;
      ties += drawn == seen ? 1 : 0;
    }
    const double rank = static_cast<double>(below) + ranks[k] * static_cast<double>(ties);
    ranks[k] = std::isnan(seen) ? seen : rank / static_cast<double>(block_.particles + 1);
  }
}

void Predictor::predict(const Operation& sampler, placer_call call, std::size_t first_noise_row,
                        std::size_t noise_rows, Predicted& predicted) {
  matched_noise_.write(first_noise_row, noise_rows, known_, ahead_, block_.stride, noise_.data());
  call.noise = noise_.data();
  constexpr std::size_t chunk = 8192;
  const std::size_t pieces = (block_.particles + chunk - 1) / chunk;
  const auto draw = [&](std::size_t index) {
    const std::size_t first = index * chunk;
    placer_call piece = call;
    piece.block.particles = std::min(chunk, block_.particles - first);
    for (const double** cloud : {&piece.previous, &piece.state, &piece.noise}) {
      if (*cloud != nullptr) *cloud += first;
    }
    piece.values += first;
    sampler.forward(piece);
    sampler.require_finite(piece, predicted.moments.mean.size());
  };
  if (task_.use_threads) in_parallel(pieces, draw);
  for (std::size_t index = 0; !task_.use_threads && index < pieces; ++index) draw(index);
  predicted.summariser.write(call.values, weights_.data(), predicted.moments, 0);

  if (!predicted.model_moments.available() || predicted.draws_are_exact[ahead_]) return;
  const bool exact = predicted.model_moments.correct(
      call, weights_.data(), predicted.summariser.coordinates(), noise_.data(), predicted.moments);
  // The first state's distribution says nothing about the transition's.
  predicted.draws_are_exact[ahead_] = exact && known_ != 0;
}

}  // namespace placer::host
