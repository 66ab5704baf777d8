#include "framework/checking/expectation.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "framework/checking/failure.hpp"
#include "framework/checking/statistics.hpp"
#include "framework/checking/test_function.hpp"

namespace placer::host::checking {
namespace {

// Parameters have an adjoint for each lane, so a lane's particles are one batch of the averages.
// They take the starts in turn, and any number of those divides the batch.
constexpr std::size_t most_starts = 4, batch_draws = 12, batch_lanes = 8;
constexpr std::size_t pilot_calls = 8;

// Inputs that move together.
struct Heading {
  std::string name;
  Numbers reach;  // how far each input may go, either way
  bool of_state = false;
  bool single = true;  // one number, of each particle
};

struct Line {
  Numbers from, to;

  Numbers at(double share) const {
    Numbers point = from;
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += share * (to[i] - from[i]);
    return point;
  }
};

struct Sides {
  Average change, claimed, difference;
};

using Sample = std::vector<Numbers>;          // the draws from each start
using Functions = std::vector<TestFunction>;  // one for each start

Example batch_of(const Example& starts) {
  Example batch = starts.in_lane(0, batch_lanes);
  batch.particles = batch_draws;
  for (Field& field : batch.fields) {
    const std::size_t given = field.values.size();
    field.values.resize(batch_draws * field.width);
    for (std::size_t j = given; j < field.values.size(); ++j)
      field.values[j] = field.values[j - given];
  }
  return batch;
}

class ExpectationTest {
 public:
  ExpectationTest(const Operation& sampler, const Example& step, const Example& starts)
      : step_(step),
        width_(sampler.values),
        starts_(starts.particles),
        call_(with_score(sampler), batch_of(starts)),
        point_(call_.inputs()),
        generator_(step.seed, 9),
        pilot_seed_(generator_.seed()),
        centre_(draw(point_, pilot_calls)) {}

  ExpectationResult run(std::size_t steps) {
    // Apart, so that a continuous coordinate with little noise does not keep the line short.
    std::vector<std::size_t> discrete, continuous;
    for (std::size_t k = 0; k < width_; ++k)
      (step_.coordinates.is_discrete(k) ? discrete : continuous).push_back(k);
    const std::vector<Heading> all = headings();
    tests_ = 3 * all.size() * steps;
    const Numbers scores = score_sizes();
    ExpectationResult result{.scored = largest_magnitude(scores) > 0};
    for (const Heading& heading : all) {
      const bool scored = has_score(scores, heading);
      if (scored) compare(heading, {}, scored, result);
      if (!discrete.empty()) compare(heading, discrete, scored, result);
      if (!continuous.empty()) compare(heading, continuous, scored, result);
    }
    return result;
  }

 private:
  static bool has_score(View scores, const Heading& heading) {
    for (std::size_t i = 0; i < scores.size(); ++i) {
      if (scores[i] != 0 && heading.reach[i] != 0) return true;
    }
    return false;
  }

  std::size_t state_inputs() const { return step_.step > 0 ? batch_draws * width_ : 0; }

  // Small tensors move entry by entry, and large ones all at once.
  std::vector<Heading> headings() {
    const Numbers scales = call_.input_scales();
    const std::vector<Segment> segments = call_.input_segments();
    std::vector<Heading> found;
    std::size_t first = 0;
    for (const Segment& segment : segments) {
      const bool of_state = first < state_inputs();
      const std::size_t size = of_state ? width_ : segment.size(), piece = size <= 8 ? 1 : size;
      const Numbers signs = generator_.normals(size);
      for (std::size_t start = 0; start < size; start += piece) {
        Heading heading{.name = of_state ? "previous " + coordinate_name(step_.coordinates, start)
                                         : entry_name(segments, first + start),
                        .reach = Numbers(scales.size()),
                        .of_state = of_state,
                        .single = piece == 1};
        if (!heading.single) heading.name = segment.name;
        for (std::size_t j = 0; j < segment.size(); ++j) {
          if (j % size < start || j % size >= start + piece) continue;
          heading.reach[first + j] =
              scales[first + j] * (heading.single || signs[j % size] > 0 ? 0.5 : -0.5);
        }
        if (largest_magnitude(heading.reach) > 0) found.push_back(std::move(heading));
      }
      first += segment.size();
    }
    return found;
  }

  Line line_along(const Heading& heading, double share) const {
    Line line{point_, point_};
    for (std::size_t i = 0; i < point_.size(); ++i) {
      line.from[i] -= share * heading.reach[i];
      line.to[i] += share * heading.reach[i];
    }
    for (std::size_t k = 0; k < width_ && heading.of_state; ++k) {
      const auto [lowest, highest] =
          std::ranges::minmax(column_of(step_.find("previous")->values, width_, k));
      for (std::size_t i = k; i < state_inputs(); i += width_) {
        line.from[i] = std::clamp(line.from[i], lowest, highest);
        line.to[i] = std::clamp(line.to[i], lowest, highest);
      }
    }
    return line;
  }

  Sample draw(View point, std::size_t calls) {
    Sample sample(starts_);
    call_.set_inputs_everywhere(point);
    for (std::size_t c = 0; c < calls; ++c) {
      call_.reseed(pilot_seed_ + c);
      call_.forward();
      for (std::size_t lane = 0; lane < batch_lanes; ++lane) {
        const Numbers outputs = call_.outputs(lane);
        for (std::size_t j = 0; j < batch_draws * width_; ++j)
          sample[j / width_ % starts_].push_back(outputs[j]);
      }
    }
    return sample;
  }

  // For each input, the largest score that the pilot's batches have.
  Numbers score_sizes() {
    Numbers sizes(point_.size());
    call_.set_inputs_everywhere(point_);
    for (std::size_t c = 0; c < pilot_calls; ++c) {
      call_.reseed(pilot_seed_ + c);
      backward(functions_of({}), true);
      for (std::size_t lane = 0; lane < batch_lanes; ++lane) {
        const Numbers adjoints = call_.input_adjoints(lane);
        for (std::size_t i = 0; i < sizes.size(); ++i)
          sizes[i] = std::max(sizes[i], std::abs(adjoints[i]));
      }
    }
    return sizes;
  }

  Functions functions_of(const std::vector<std::size_t>& chosen) const {
    Functions functions;
    for (const Numbers& draws : centre_)
      functions.emplace_back(draws, width_, chosen, step_.coordinates);
    return functions;
  }

  // The longest line on which the draws move by little more than their spread, and stay valid.
  std::optional<Line> fitting_line(const Heading& heading, const Functions& functions) {
    for (int attempt = 0; attempt < 16; ++attempt) {
      Line line = line_along(heading, std::pow(0.4, attempt));
      if (line.from == line.to) break;
      try {
        const Sample from = draw(line.from, 1), to = draw(line.to, 1);
        double distance = 0;
        for (std::size_t s = 0; s < starts_; ++s)
          distance = std::max(distance, functions[s].distance(from[s], to[s]));
        if (distance < 0.8) return line;
      } catch (const Failure&) {
        continue;  // the line has left the inputs that the plugin takes
      }
    }
    return std::nullopt;
  }

  // Makes the functions sensitive to the line. False if the draws do not change along it, and no
  // score says that they do.
  bool aim(Functions& functions, const Line& line, bool scored) {
    const std::size_t calls = scored || !step_.coordinates.discrete.empty() ? pilot_calls : 4;
    const Sample from = draw(line.from, calls), to = draw(line.to, calls);
    std::vector<Numbers> weights(starts_);
    const auto longest = [&] {
      double length = 0;
      for (const Numbers& each : weights) length = std::max(length, std::sqrt(dot(each, each)));
      return length;
    };
    for (std::size_t s = 0; s < starts_; ++s) weights[s] = functions[s].changes(from[s], to[s]);
    if (longest() == 0) {
      if (!scored) return false;
      for (Numbers& each : weights) each = generator_.normals(each.size());
    }
    const double length = longest();
    for (std::size_t s = 0; s < starts_; ++s) {
      for (double& weight : weights[s]) weight /= length;
      functions[s].set_weights(weights[s], centre_[s]);
    }
    return true;
  }

  // The mean of h in each batch.
  Numbers means_at(View point, const Functions& functions) {
    call_.set_inputs_everywhere(point);
    try {
      call_.forward();
    } catch (const Failure& failure) {
      throw NotApplicable(failure.what());  // a rare draw shows that the line is too long
    }
    Numbers means(batch_lanes);
    for (std::size_t lane = 0; lane < batch_lanes; ++lane) {
      const Numbers outputs = call_.outputs(lane);
      for (std::size_t i = 0; i < batch_draws; ++i)
        means[lane] += functions[i % starts_](View(outputs).subspan(i * width_)) / batch_draws;
    }
    return means;
  }

  void backward(const Functions& functions, bool with_score_term) {
    call_.forward();
    for (std::size_t lane = 0; lane < batch_lanes; ++lane) {
      const Numbers outputs = call_.outputs(lane);
      Numbers adjoints(outputs.size());
      const std::span<double> of_scores = std::span(adjoints).last(batch_draws);
      for (std::size_t i = 0; i < batch_draws; ++i) {
        const View drawn = View(outputs).subspan(i * width_);
        functions[i % starts_].differentiate(drawn, std::span(adjoints).subspan(i * width_));
        if (with_score_term) of_scores[i] = functions[i % starts_](drawn);
      }
      call_.set_output_adjoints(adjoints, lane);
    }
    call_.backward();
  }

  // Each call takes the gradient at a point of its own, evenly along the line. What that adds to
  // the batches' spread widens the margin by more than the error of such a quadrature.
  Sides measure(const Line& line, const Functions& functions, std::size_t calls, std::uint64_t seed,
                bool with_score_term = true) {
    Numbers extent = line.to;
    for (std::size_t i = 0; i < extent.size(); ++i) extent[i] -= line.from[i];
    Sides sides;
    for (std::size_t c = 0; c < calls; ++c) {
      call_.reseed(seed + c);
      const Numbers from = means_at(line.from, functions), to = means_at(line.to, functions);
      call_.set_inputs_everywhere(line.at((c + 0.5) / calls));
      backward(functions, with_score_term);
      for (std::size_t lane = 0; lane < batch_lanes; ++lane) {
        const double claimed = dot(call_.input_adjoints(lane), extent) / batch_draws;
        sides.change.add(to[lane] - from[lane]);
        sides.claimed.add(claimed);
        sides.difference.add(claimed - (to[lane] - from[lane]));
      }
    }
    return sides;
  }

  // Up to three samples, each eight times the last. The first can only acquit, if it puts the error
  // below a tenth of the change, as it does for most smooth draws. The second convicts only far
  // beyond the margin, since a score can be large on draws so rare that it has seen none.
  std::optional<Mismatch> settle(const Line& line, const Functions& functions, bool scored) {
    const auto excess = [&](const Sides& sides) {
      constexpr double rare_draw = 4;
      return std::abs(sides.difference.mean()) /
             sides.difference.margin(tests_, rare_draw / batch_draws);
    };
    const Sides first = measure(line, functions, 8, generator_.seed());
    if (std::abs(first.difference.mean()) + 3 * first.difference.standard_error() <=
        0.1 * std::abs(first.change.mean()))
      return std::nullopt;
    std::size_t calls = 64;
    std::uint64_t seed = generator_.seed();
    Sides last = measure(line, functions, calls, seed);
    if (excess(last) > 0.5 && excess(last) < 4) {
      calls *= 8;
      seed = generator_.seed();
      last = measure(line, functions, calls, seed);
    }
    if (excess(last) <= 1) return std::nullopt;
    const double pathwise =
        (scored ? measure(line, functions, calls, seed, false) : last).claimed.mean();
    return Mismatch{.change = last.change.mean(),
                    .pathwise = pathwise,
                    .score = last.claimed.mean() - pathwise,
                    .error = last.difference.standard_error()};
  }

  static std::string in_words(const Heading& heading, const Line& line) {
    if (!heading.single) return "all of " + heading.name + " moves";
    const auto [from, to] = std::ranges::mismatch(line.from, line.to);
    return fmt::format("{} goes from {:.4g} to {:.4g}", heading.name, *from, *to);
  }

  void compare(const Heading& heading, const std::vector<std::size_t>& chosen, bool scored,
               ExpectationResult& result) {
    if (result.mismatch) return;
    std::vector<std::size_t> every(width_);
    for (std::size_t k = 0; k < width_; ++k) every[k] = k;
    const std::optional<Line> line =
        fitting_line(heading, functions_of(chosen.empty() ? every : chosen));
    if (!line) return;
    Functions functions = functions_of(chosen);
    try {
      if (!chosen.empty() && !aim(functions, *line, scored)) return;
    } catch (const Failure&) {
      return;  // a rare draw shows that the line is too long
    }
    try {
      result.mismatch = settle(*line, functions, scored);
    } catch (const NotApplicable&) {
      return;
    }
    ++result.comparisons;
    if (!result.mismatch) return;
    result.mismatch->line = in_words(heading, *line);
    result.mismatch->of_state = heading.of_state;
    result.mismatch->constant = chosen.empty();
  }

  const Example& step_;
  std::size_t width_, starts_, tests_ = 1;
  OperationCall call_;
  Numbers point_;
  Generator generator_;
  std::uint64_t pilot_seed_;
  Sample centre_;
};

}  // namespace

// Those that differ in a discrete coordinate come first, since a regime has parameters of its own.
Example distinct_starts(const Example& step) {
  Example starts = step;
  starts.fields.clear();
  starts.particles = 1;
  const Field* const previous = step.find("previous");
  if (!previous) return starts;
  const std::size_t width = previous->width;
  std::vector<Numbers> chosen;
  std::set<Numbers> regimes;
  for (const bool by_regime : {true, false}) {
    for (std::size_t i = 0; i < step.particles && chosen.size() < most_starts; ++i) {
      const View row = View(previous->values).subspan(i * width, width);
      Numbers state(row.begin(), row.end()), regime;
      for (std::size_t k = 0; k < width; ++k) {
        if (step.coordinates.is_discrete(k)) regime.push_back(state[k]);
      }
      if (by_regime ? regimes.insert(regime).second : std::ranges::count(chosen, state) == 0)
        chosen.push_back(std::move(state));
    }
  }
  starts.particles = chosen.size();
  Numbers& values = starts.fields.emplace_back(Field{"previous", width, {}}).values;
  for (const Numbers& state : chosen) values.insert(values.end(), state.begin(), state.end());
  return starts;
}

ExpectationResult compare_with_expectation(const Operation& sampler, const Example& step,
                                           std::size_t steps) {
  return ExpectationTest(sampler, step, distinct_starts(step)).run(steps);
}

}  // namespace placer::host::checking
