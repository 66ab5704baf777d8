#include "framework/experiment/limits.hpp"
#include "framework/filter/stream.hpp"
#include "framework/library/filter_state.hpp"

namespace placer {
namespace {

const host::Stream& started(const host::Stream& stream) {
  if (stream.steps() == 0) throw std::logic_error("the tracker has no cloud before `observe`");
  return stream;
}

}  // namespace

Tracker::Tracker(const ParticleFilter& filter, const Call& call)
    : state_(filter.state_),
      stream_(std::make_unique<host::Stream>(state_->machine->parts.filter, state_->parameters,
                                             host::random_key(call),
                                             state_->machine->execution(call))) {}
Tracker::Tracker(Tracker&& other) noexcept = default;
Tracker::~Tracker() = default;

Tracker& Tracker::operator=(Tracker&& other) noexcept {
  // A stream must not outlive its filter.
  state_.swap(other.state_);
  stream_.swap(other.stream_);
  return *this;
}

double Tracker::observe(const Array& observation, const std::optional<Array>& control) {
  const placer_dimensions dimensions = state_->machine->parts.model.dimensions();
  const std::span seen =
      host::read_vector("observation", observation, dimensions.observation, host::Gaps::allowed);
  host::require_controls("control", control, dimensions);
  const std::span applied =
      control ? host::read_vector("control", *control, dimensions.control, host::Gaps::refused)
              : std::span<const double>();
  double increment = 0;
  state_->machine->run("observation", [&] { increment = stream_->observe(seen, applied); });
  return increment;
}

std::size_t Tracker::steps() const { return stream_->steps(); }
double Tracker::log_likelihood() const { return stream_->log_likelihood(); }
double Tracker::effective_sample_size() const { return started(*stream_).effective_sample_size(); }

Particles Tracker::cloud() const {
  const host::WeightedCloud cloud = started(*stream_).cloud();
  return {host::public_array(cloud.positions), host::public_array(cloud.weights)};
}

Summary Tracker::state(const Levels& levels) const {
  return host::public_summary(started(*stream_).filtering(host::read_levels(levels)));
}

Forecast Tracker::forecast(std::size_t horizon, const Levels& levels,
                           const std::optional<Array>& controls) const {
  host::require_count("horizon", horizon, 1, host::limits::steps);
  const host::Composition& parts = state_->machine->parts;
  const host::InferenceSettings settings{.quantiles = host::read_levels(levels),
                                         .horizon = horizon};
  host::require_memory("horizon", inference_bytes(parts.filter, 1, settings));
  const bool holds_control = !controls && steps() != 0;
  const host::Tensor ahead =
      holds_control ? host::Tensor()
                    : host::read_controls("controls", controls, horizon, parts.model.dimensions());
  std::pair<host::Moments, host::Moments> found;
  state_->machine->run("controls", [&] { found = stream_->forecast(settings, ahead); });
  return {host::public_summary(found.first), host::public_summary(found.second)};
}

}  // namespace placer
