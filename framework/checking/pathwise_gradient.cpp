// The backward pass against finite differences of the forward pass.
//
// Kinks and jumps are normal in resamplers, so one bad difference proves nothing. The derivative is
// accepted if the central difference at any step size matches it. It is rejected only if the
// differences settle: at three step sizes in a row, both one-sided differences agree on another
// value. A step that changes a discrete coordinate of a draw has crossed a jump, and does not
// count.
#include <algorithm>
#include <cmath>

#include "framework/checking/failure.hpp"
#include "framework/checking/gradients.hpp"

namespace placer::host::checking {
namespace {

constexpr double relative_tolerance = 1e-4;
constexpr double tolerance_of_largest = 1e-6;  // of the largest derivative: others may cancel

enum class Finding { agrees, differs, unclear, jumps };

// The derivative of adjoints . outputs along a direction.
class DirectionalProbe {
 public:
  DirectionalProbe(Call& call, const Numbers& point, Numbers adjoints)
      : call_(call), point_(point), adjoints_(std::move(adjoints)) {
    call.set_inputs(point, call.example().lane);
    gradient_ = call.through_host(call.pull_back(adjoints_));
    call.forward();
    centre_ = call.outputs();
    const Numbers scales = call.input_scales();
    for (std::size_t i = 0; i < scales.size(); ++i)
      largest_ = std::max(largest_, std::abs(gradient_[i] * scales[i]));
    for (std::size_t j = 0; j < centre_.size(); ++j) {
      if (adjoints_[j] != 0) magnitude_ += std::abs(adjoints_[j] * centre_[j]);
    }
  }

  Finding compare(View direction) {
    claimed = dot(gradient_, direction);
    if (matches(slopes(direction, 1e-5))) return Finding::agrees;
    bool settled = false;
    std::size_t streak = 0;
    double last = 0;
    for (const double step : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8}) {
      jumped_ = false;
      const Slopes found = slopes(direction, step);
      if (matches(found)) return Finding::agrees;
      const double closeness = 0.1 * std::abs(found.central() - claimed);
      const bool smooth =
          std::abs(found.right - found.left) <= closeness && std::isfinite(closeness);
      streak = !smooth ? 0 : std::abs(found.central() - last) <= closeness ? streak + 1 : 1;
      if (streak == 3 && !std::exchange(settled, true)) measured = last;
      last = found.central();
    }
    if (settled) return Finding::differs;
    return jumped_ ? Finding::jumps : Finding::unclear;
  }

  double claimed = 0, measured = 0;  // of the last comparison

 private:
  struct Slopes {
    double left, right, step;
    double central() const { return (left + right) / 2; }
  };

  double change(View direction, double distance) {
    Numbers moved = point_;
    for (std::size_t i = 0; i < moved.size(); ++i) moved[i] += distance * direction[i];
    call_.set_inputs(moved, call_.example().lane);
    try {
      call_.forward();
    } catch (const Failure&) {
      return missing;  // the step has left the states that the plugin takes
    }
    const Numbers outputs = call_.outputs();
    if (call_.has_jumped(centre_, outputs)) {
      jumped_ = true;
      return missing;
    }
    double sum = 0;
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      if (adjoints_[j] != 0) sum += adjoints_[j] * (outputs[j] - centre_[j]);
    }
    return sum;
  }

  Slopes slopes(View direction, double step) {
    return {-change(direction, -step) / step, change(direction, step) / step, step};
  }

  bool matches(const Slopes& found) const {
    if (std::max({magnitude_, std::abs(claimed), std::abs(found.central())}) < round_off_of_zero)
      return true;
    const double rounding =
        4 * std::numeric_limits<double>::epsilon() * (magnitude_ + largest_) / found.step;
    return std::abs(found.central() - claimed) <=
           relative_tolerance * std::abs(claimed) + tolerance_of_largest * largest_ + rounding;
  }

  Call& call_;
  const Numbers& point_;
  Numbers adjoints_, gradient_, centre_;
  double largest_ = 0, magnitude_ = 0;
  bool jumped_ = false;
};

// Small tensors move entry by entry, and large ones all at once.
std::vector<Numbers> directions_for(const Call& call) {
  const Numbers scales = call.input_scales();
  const Numbers mixture = Generator(call.example().seed, 6).uniforms(scales.size());
  std::vector<Numbers> directions;
  std::size_t first = 0;
  for (const Segment& segment : call.input_segments()) {
    const std::size_t size = segment.size(), piece = size <= 6 ? 1 : size;
    for (std::size_t start = first; start < first + size; start += piece) {
      Numbers direction(scales.size());
      for (std::size_t i = start; i < start + piece; ++i) {
        direction[i] = scales[i] * (mixture[i] < 0.5 ? mixture[i] - 1 : mixture[i]);
      }
      if (largest_magnitude(direction) > 0) directions.push_back(std::move(direction));
    }
    first += size;
  }
  return directions;
}

// Zeroes half of the entries, again and again, while the fault remains. Returns those left.
std::vector<std::size_t> narrow(Numbers& entries,
                                const std::function<bool(const Numbers&)>& faulty) {
  std::vector<std::size_t> left;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (entries[i] != 0) left.push_back(i);
  }
  const auto try_without = [&](std::size_t first, std::size_t last) {
    Numbers fewer = entries;
    for (std::size_t i = first; i < last; ++i) fewer[left[i]] = 0;
    if (!faulty(fewer)) return false;
    entries = std::move(fewer);
    left.erase(left.begin() + first, left.begin() + last);
    return true;
  };
  while (left.size() > 1 &&
         (try_without(left.size() / 2, left.size()) || try_without(0, left.size() / 2))) {
  }
  return left;
}

[[noreturn]] void explain(Call& call, const Numbers& point, Numbers adjoints, Numbers direction) {
  DirectionalProbe whole(call, point, adjoints);
  const auto inputs = narrow(
      direction, [&](const Numbers& fewer) { return whole.compare(fewer) == Finding::differs; });
  const auto outputs = narrow(adjoints, [&](const Numbers& fewer) {
    return DirectionalProbe(call, point, fewer).compare(direction) == Finding::differs;
  });
  DirectionalProbe probe(call, point, adjoints);
  probe.compare(direction);
  const double unit = direction[inputs[0]] * adjoints[outputs[0]];
  const auto name = [](const std::vector<Segment>& segments,
                       const std::vector<std::size_t>& entries) {
    const std::string first = entry_name(segments, entries[0]);
    return entries.size() == 1 ? first
                               : fmt::format("(a mixture of {} to {})", first,
                                             entry_name(segments, entries.back()));
  };
  fail(
      "the gradient of {} is wrong: d {} / d {} is {:.7g} by backward, but {:.7g} by finite "
      "differences",
      call.name(), name(call.output_segments(), outputs), name(call.input_segments(), inputs),
      probe.claimed / unit + 0.0, probe.measured / unit + 0.0);
}

}  // namespace

void require_pathwise_gradient(const Target& target, const Example& example, Tally& tally) {
  if (!example.smooth) throw NotApplicable("no derivative need exist");
  const std::unique_ptr<Call> call = target.prepare(example);
  const Numbers point = call->inputs();
  call->forward();
  const Numbers adjoints = call->without_score(call->random_adjoints());
  DirectionalProbe probe(*call, point, adjoints);
  for (const Numbers& direction : directions_for(*call)) {
    const Finding finding = probe.compare(direction);
    if (finding == Finding::differs) explain(*call, point, adjoints, direction);
    tally.agreed += finding == Finding::agrees;
    tally.unclear += finding == Finding::unclear;
    tally.jumped += finding == Finding::jumps;
  }
}

}  // namespace placer::host::checking
