// The mean of the backward pass against the derivative of E sum_j v_j phi(x_j), where v and x are
// the new weights and positions. For an unbiased resampler that expectation is sum_i w_i phi(x_i)
// of the old cloud. For others its derivative is estimated by central differences.
#include <algorithm>
#include <cmath>

#include "framework/checking/failure.hpp"
#include "framework/checking/gradients.hpp"
#include "framework/checking/resampler_call.hpp"
#include "framework/checking/statistics.hpp"

namespace placer::host::checking {
namespace {

// sum_j v_j sin(1/2 + a . x_j), of a list that holds the positions and then the log-weights.
class WeightedWave {
 public:
  explicit WeightedWave(const ResamplerCall& call)
      : particles_(call.example().particles), self_normalised_(call.has(PLACER_SELF_NORMALISED)) {
    for (std::size_t k = 0; k < call.dimension(); ++k) slope_.push_back(1.3 / (k + 1));
  }

  // The normalisation is a constant to the gradient, since the host differentiates it by itself.
  double operator()(View cloud, Numbers& gradient) const {
    const std::size_t width = slope_.size();
    Numbers weights;
    double factor = std::exp(normalise(cloud.subspan(particles_ * width, particles_), weights));
    double sum = 0;
    if (self_normalised_) factor = 1;
    gradient.assign(cloud.size(), 0);
    for (std::size_t j = 0; j < particles_; ++j) {
      const double phase = 0.5 + dot(slope_, cloud.subspan(j * width, width));
      const double weight = factor * weights[j], term = weight * std::sin(phase);
      for (std::size_t k = 0; k < width; ++k)
        gradient[j * width + k] = weight * std::cos(phase) * slope_[k];
      gradient[particles_ * width + j] = term;
      sum += term;
    }
    return sum;
  }

 private:
  std::size_t particles_;
  bool self_normalised_;
  Numbers slope_;
};

class SurrogateTest {
 public:
  SurrogateTest(const Subject& subject, const Example& example)
      : call_(subject, example),
        point_(call_.inputs()),
        scales_(call_.input_scales()),
        wave_(call_) {}

  Discrepancy measure(std::size_t replicates, Generator& generator) {
    const std::vector<Average> claimed = mean_gradient(replicates, generator.seed());
    std::vector<Reference> references = call_.has(PLACER_UNBIASED)
                                            ? exact_derivatives()
                                            : estimated_derivatives(replicates, generator.seed());
    if (call_.has(PLACER_DISCOUNTED_GRADIENT)) discount(references, claimed);
    Discrepancy worst;
    for (const Reference& reference : references) {
      const Average& average = claimed[reference.input];
      const double margin =
          average.margin(references.size(), 1 / scales_[reference.input]) + reference.margin;
      worst.consider(std::abs(average.mean() - reference.derivative) - reference.bias, margin, [&] {
        return fmt::format(
            "the surrogate gradient of {} is wrong on average: for the weighted mean of a sine of "
            "the "
            "new particles, its derivative by {} is {:.4g} +- {:.2g}, but that of the expectation "
            "is {:.4g}",
            call_.name(), entry_name(call_.input_segments(), reference.input), average.mean(),
            average.standard_error(), reference.derivative);
      });
    }
    return worst;
  }

 private:
  struct Reference {
    std::size_t input;
    double derivative, margin = 0, bias = 0;
  };

  std::size_t lanes() const { return call_.example().lanes; }

  std::vector<Average> mean_gradient(std::size_t replicates, std::uint64_t seed) {
    std::vector<Average> averages(point_.size());
    call_.set_inputs_everywhere(point_);
    Numbers adjoints;
    for (std::size_t done = 0; done < replicates; done += lanes()) {
      call_.reseed(seed + done);
      call_.forward();
      for (std::size_t lane = 0; lane < lanes(); ++lane) {
        wave_(call_.outputs(lane), adjoints);
        call_.set_output_adjoints(adjoints, lane);
      }
      call_.backward();
      for (std::size_t lane = 0; lane < lanes(); ++lane) {
        const Numbers gradient = call_.through_host(call_.input_adjoints(lane));
        for (std::size_t i = 0; i < gradient.size(); ++i) averages[i].add(gradient[i]);
      }
    }
    return averages;
  }

  std::vector<Reference> exact_derivatives() const {
    Numbers gradient;
    wave_(point_, gradient);
    gradient = call_.through_host(gradient);
    std::vector<Reference> references;
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      if (scales_[i] > 0) references.push_back({i, gradient[i]});
    }
    return references;
  }

  Numbers values_at(std::size_t input, double shift, std::size_t replicates, std::uint64_t seed) {
    Numbers moved = point_, values, unused;
    moved[input] += shift;
    call_.set_inputs_everywhere(moved);
    for (std::size_t done = 0; done < replicates; done += lanes()) {
      call_.reseed(seed + done);
      call_.forward();
      for (std::size_t lane = 0; lane < lanes(); ++lane)
        values.push_back(wave_(call_.outputs(lane), unused));
    }
    return values;
  }

  // The step is long, so that the jumps of single draws average out. That costs a little bias.
  Reference estimated_derivative(std::size_t input, std::size_t replicates, std::uint64_t seed) {
    const double step = 0.15 * scales_[input];
    const Numbers above = values_at(input, step, replicates, seed),
                  below = values_at(input, -step, replicates, seed);
    Average slope;
    for (std::size_t i = 0; i < above.size(); ++i) slope.add((above[i] - below[i]) / (2 * step));
    return {input, slope.mean(), slope.margin(point_.size(), 1 / scales_[input]),
            0.04 * std::abs(slope.mean()) + 0.004 / scales_[input]};
  }

  // Of each tensor, the first three entries.
  std::vector<Reference> estimated_derivatives(std::size_t replicates, std::uint64_t seed) {
    std::vector<Reference> references;
    std::size_t first = 0;
    for (const Segment& segment : call_.input_segments()) {
      for (std::size_t i = first; i < first + std::min<std::size_t>(segment.size(), 3); ++i) {
        if (scales_[i] > 0) references.push_back(estimated_derivative(i, replicates, seed));
      }
      first += segment.size();
    }
    return references;
  }

  // Scales the derivatives by the log-weights by the factor in [0, 1] that fits best.
  void discount(std::vector<Reference>& references, const std::vector<Average>& claimed) const {
    const std::size_t particles = call_.example().particles, first = particles * call_.dimension();
    const auto is_weight = [&](const Reference& each) {
      return each.input >= first && each.input < first + particles;
    };
    double product = 0, square = 0, margin = 0;
    for (const Reference& reference : references) {
      if (!is_weight(reference)) continue;
      product += reference.derivative * claimed[reference.input].mean();
      square += reference.derivative * reference.derivative;
      margin = std::max(margin, claimed[reference.input].margin(references.size()));
    }
    for (Reference& reference : references) {
      if (!is_weight(reference) || square == 0) continue;
      reference.derivative *= std::clamp(product / square, 0.0, 1.0);
      reference.margin += margin;  // for the noise in the factor
    }
  }

  ResamplerCall call_;
  Numbers point_, scales_;
  WeightedWave wave_;
};

}  // namespace

void require_surrogate_gradient(const Subject& resampler, const Example& example) {
  SurrogateTest test(resampler, example.in_lane(0, 8));
  require_on_average(4096, example.seed, [&](std::size_t replicates, Generator& generator) {
    return test.measure(replicates, generator);
  });
}

}  // namespace placer::host::checking
