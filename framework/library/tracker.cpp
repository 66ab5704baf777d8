#include <fmt/format.h>

#include <cmath>

#include "framework/experiment/limits.hpp"
#include "framework/filter/stream.hpp"
#include "framework/library/filter_state.hpp"

namespace placer {

struct host::TrackerState {
  TrackerState(std::shared_ptr<const FilterState> of, const Call& call)
      : filter(std::move(of)),
        stream(filter->machine->parts.filter, filter->parameters, random_key(call),
               filter->machine->execution(call)) {}

  const Instance& model() const { return filter->machine->parts.model; }

  const Stream& started() const {
    if (stream.steps() == 0) throw std::logic_error("the tracker has no cloud before `observe`");
    return stream;
  }

  // Of steps to come.
  void check_first_time(std::string_view name, double time) const {
    if (stream.steps() == 0) return;
    if (!is_timed)
      refuse_argument(name, "the earlier steps have no times; use `observe_at` for all");
    if (time > latest_time && std::isfinite(time - first_time)) return;
    refuse_argument(name, fmt::format("is {}, and must be later than the latest step's, {}", time,
                                      latest_time));
  }

  // A model moves from the latest step to the last of `count` more, which have `times` or none.
  void check_covariates(std::size_t count, std::span<const double> times) const {
    const std::size_t taken = stream.steps();
    const double first = taken != 0 ? latest_time : times.empty() ? 0 : times.front();
    require_covariates("covariates", covariates.get(), model(), first,
                       times.empty() ? static_cast<double>(taken + count - 1) : times.back());
  }

  double observe(std::optional<double> time, const Array& observation,
                 const std::optional<Array>& control) {
    const placer_dimensions dimensions = model().dimensions();
    const std::span seen =
        read_vector("observation", observation, dimensions.observation, Gaps::allowed);
    require_controls("control", control, dimensions);
    const std::span applied =
        control ? read_vector("control", *control, dimensions.control, Gaps::refused)
                : std::span<const double>();
    check_covariates(1, time ? std::span(&*time, 1) : std::span<double>());
    double increment = 0;
    filter->machine->run("observation", [&] { increment = stream.observe(seen, applied, time); });
    is_timed = time.has_value();
    latest_time = time.value_or(static_cast<double>(stream.steps() - 1));
    if (stream.steps() == 1) first_time = latest_time;
    return increment;
  }

  // None if the steps have none.
  std::vector<double> times_ahead(std::size_t horizon) const {
    if (!is_timed) return {};
    if (stream.steps() == 1) {
      refuse_argument("horizon",
                      "one step does not tell how far apart steps are; use `forecast_at`");
    }
    const double gap = (latest_time - first_time) / static_cast<double>(stream.steps() - 1);
    std::vector<double> times(horizon);
    for (std::size_t i = 0; i < horizon; ++i)
      times[i] = latest_time + static_cast<double>(i + 1) * gap;
    return times;
  }

  // Without `times`, at those ahead.
  Forecast forecast(std::size_t horizon, std::vector<double> times, const Levels& levels,
                    const std::optional<Array>& controls) const {
    const InferenceSettings settings{.quantiles = read_levels(levels), .horizon = horizon};
    require_memory(times.empty() ? "horizon" : "times",
                   inference_bytes(filter->machine->parts.filter, 1, settings));
    if (times.empty()) times = times_ahead(horizon);
    const bool holds_control = !controls && stream.steps() != 0;
    const Tensor ahead = holds_control
                             ? Tensor()
                             : read_controls("controls", controls, horizon, model().dimensions());
    check_covariates(horizon, times);
    std::pair<Moments, Moments> found;
    filter->machine->run(covariates ? "covariates" : "controls",
                         [&] { found = stream.forecast(settings, ahead, times); });
    return {public_summary(found.first), public_summary(found.second)};
  }

  const std::shared_ptr<const FilterState> filter;  // a stream must not outlive it
  Stream stream;
  std::shared_ptr<const Covariates> covariates;
  bool is_timed = false;
  double first_time = 0;
  double latest_time = 0;
};

Tracker::Tracker(const ParticleFilter& filter, const Call& call)
    : state_(std::make_unique<host::TrackerState>(filter.state_, call)) {}
Tracker::Tracker(Tracker&& other) noexcept = default;
Tracker& Tracker::operator=(Tracker&& other) noexcept = default;
Tracker::~Tracker() = default;

double Tracker::observe(const Array& observation, const std::optional<Array>& control) {
  if (state_->is_timed) {
    host::refuse_argument("time", "the earlier steps have times; use `observe_at` for all");
  }
  return state_->observe({}, observation, control);
}

double Tracker::observe_at(double time, const Array& observation,
                           const std::optional<Array>& control) {
  if (!std::isfinite(time))
    host::refuse_argument("time", fmt::format("is {}, and must be finite", time));
  state_->check_first_time("time", time);
  return state_->observe(time, observation, control);
}

void Tracker::set_covariates(const CovariateTable& covariates) {
  state_->covariates = host::read_covariates("covariates", covariates, state_->model());
  state_->stream.set_covariates(state_->covariates);
}

std::size_t Tracker::steps() const { return state_->stream.steps(); }
double Tracker::log_likelihood() const { return state_->stream.log_likelihood(); }
double Tracker::effective_sample_size() const { return state_->started().effective_sample_size(); }

Particles Tracker::cloud() const {
  const host::WeightedCloud cloud = state_->started().cloud();
  return {host::public_array(cloud.positions), host::public_array(cloud.weights)};
}

Summary Tracker::state(const Levels& levels) const {
  return host::public_summary(state_->started().filtering(host::read_levels(levels)));
}

Forecast Tracker::forecast(std::size_t horizon, const Levels& levels,
                           const std::optional<Array>& controls) const {
  host::require_count("horizon", horizon, 1, host::limits::steps);
  return state_->forecast(horizon, {}, levels, controls);
}

Forecast Tracker::forecast_at(const Array& times, const Levels& levels,
                              const std::optional<Array>& controls) const {
  std::vector<double> ahead = host::read_times("times", times, 0);
  state_->check_first_time("times[0]", ahead.front());
  return state_->forecast(times.size(), std::move(ahead), levels, controls);
}

}  // namespace placer
