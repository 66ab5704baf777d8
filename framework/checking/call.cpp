#include "framework/checking/call.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "framework/checking/failure.hpp"
#include "framework/checking/parameters.hpp"
#include "framework/common/isolation.hpp"
#include "framework/loading/covariance.hpp"
#include "framework/loading/guarded_call.hpp"

namespace placer::host::checking {
namespace {

Port cloud_port(const std::string& name, std::size_t width, std::size_t particles,
                std::size_t lanes) {
  std::vector<std::size_t> shape{particles};
  if (width > 1) shape.push_back(width);
  return {.segments = {{name, shape}},
          .size = particles * width,
          .width = width,
          .lanes = lanes,
          .values = Buffer(name, width, particles * lanes, Buffer::Padding::vector),
          .adjoints =
              Buffer("the adjoint of " + name, width, particles * lanes, Buffer::Padding::vector)};
}

std::vector<Segment> segments_of(const std::deque<Port>& ports) {
  std::vector<Segment> segments;
  for (const Port& port : ports)
    segments.insert(segments.end(), port.segments.begin(), port.segments.end());
  return segments;
}

Numbers gather(const std::deque<Port>& ports, Buffer Port::* buffer, std::size_t lane) {
  Numbers entries;
  for (const Port& port : ports) {
    const Numbers part = port.read(port.*buffer, lane);
    entries.insert(entries.end(), part.begin(), part.end());
  }
  return entries;
}

void scatter(std::deque<Port>& ports, Buffer Port::* buffer, std::size_t lane, View entries) {
  for (Port& port : ports) {
    port.write(port.*buffer, lane, entries);
    entries = entries.subspan(port.size);
  }
}

// Calls visit(lane, entry, value) for each number that is not finite.
template <class Visit>
void for_each_not_finite(const Port& port, const Buffer& buffer, const Visit& visit) {
  for (std::size_t k = 0; k < port.width; ++k) {
    const View row = buffer.row(k);
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (!std::isfinite(row[i])) visit(i % port.lanes, i / port.lanes * port.width + k, row[i]);
    }
  }
}

std::string place_of(const Port& port, std::size_t lane, std::size_t entry) {
  return entry_name(port.segments, entry) +
         (port.lanes > 1 ? fmt::format(" of lane {}", lane) : "");
}

std::string special_value(double value) {
  if (std::isnan(value)) return "NaN";
  return value > 0 ? "+infinity" : "-infinity";
}

}  // namespace

Numbers Port::read(const Buffer& buffer, std::size_t lane) const {
  if (shared && &buffer == &values) return {values.row().begin(), values.row().end()};
  Numbers entries(size);
  for (std::size_t k = 0; k < width; ++k) {
    for (std::size_t j = k, i = lane; j < size; j += width, i += lanes)
      entries[j] = buffer.at(k, i);
  }
  return entries;
}

void Port::write(Buffer& buffer, std::size_t lane, View entries) const {
  if (shared && &buffer == &values) {
    std::copy_n(entries.begin(), size, buffer.data());
    return;
  }
  for (std::size_t k = 0; k < width; ++k) {
    for (std::size_t j = k, i = lane; j < size; j += width, i += lanes)
      buffer.at(k, i) = entries[j];
  }
}

Call::Pass::Pass(const std::string& pass_name)
    : name(pass_name), during("in " + pass_name), after("after " + pass_name + " returned") {}

Call::Call(const Example& example, const std::string& operation)
    : example_(example),
      forward_(operation.empty() ? "forward" : operation),
      backward_(operation.empty() ? "backward" : operation + " (backward)"),
      name_(forward_.name) {}

placer_block Call::block() const {
  return {example_.particles, example_.lanes,
          Buffer::stride_for(example_.particles * example_.lanes)};
}

Port& Call::add_input(const Field& field) {
  Port& port =
      inputs_.emplace_back(cloud_port(field.name, field.width, example_.particles, example_.lanes));
  port.write(port.values, example_.lane, field.values);
  return port;
}

Port& Call::add_parameters(const Instance& instance, const std::string& prefix) {
  const Numbers values = varied_parameters(instance, example_.variation);
  const std::string name = prefix.empty() ? "parameters" : "model_parameters";
  Port& port = inputs_.emplace_back(
      Port{.segments = parameter_segments(instance, prefix),
           .size = values.size(),
           .lanes = example_.lanes,
           .shared = true,
           .scales = parameter_scales(instance, values),
           .values = Buffer::holding(name, values),
           .adjoints = Buffer("the adjoint of " + name, 1, values.size() * example_.lanes,
                              Buffer::Padding::none)});
  port.values.freeze();
  return port;
}

Port& Call::add_output(const std::string& name, std::size_t width, std::size_t particles) {
  return outputs_.emplace_back(cloud_port(name, width, particles, example_.lanes));
}

void Call::seal(Port& port) {
  for (std::size_t k = 0; k < port.width && !port.shared; ++k) {
    port.values.fill_padding(k, port.logarithm ? -infinity : port.values.at(k, 0));
  }
  port.values.freeze();
}

std::vector<Segment> Call::input_segments() const { return segments_of(inputs_); }
std::vector<Segment> Call::output_segments() const { return segments_of(outputs_); }
Numbers Call::inputs() const { return gather(inputs_, &Port::values, example_.lane); }
Numbers Call::outputs(std::size_t lane) const { return gather(outputs_, &Port::values, lane); }
Numbers Call::input_adjoints(std::size_t lane) const {
  return gather(inputs_, &Port::adjoints, lane);
}

Numbers Call::input_scales() const {
  Numbers scales;
  for (const Port& port : inputs_) {
    const Numbers values = port.read(port.values, example_.lane);
    for (std::size_t j = 0; j < port.size; ++j) {
      double natural = port.logarithm ? 1 : std::max(1.0, std::abs(values[j]));
      if (port.of_states) {
        if (example_.coordinates.is_non_negative(j % port.width)) natural = std::abs(values[j]);
        if (example_.coordinates.is_discrete(j % port.width)) natural = 0;
      }
      scales.push_back(port.shared ? port.scales[j] : natural * std::isfinite(values[j]));
    }
  }
  return scales;
}

void Call::set_inputs(View entries, std::size_t lane) {
  scatter(inputs_, &Port::values, lane, entries);
  inputs_changed(lane);
  for (Port& port : inputs_) seal(port);
}

void Call::set_inputs_everywhere(View entries) {
  for (std::size_t lane = 0; lane < example_.lanes; ++lane) {
    scatter(inputs_, &Port::values, lane, entries);
    inputs_changed(lane);
  }
  for (Port& port : inputs_) seal(port);
}

void Call::invoke(const Pass& pass, const std::function<placer_status(placer_error*)>& function) {
  note_activity(pass.during);
  const CallOutcome outcome = guarded_call(function);
  note_activity(pass.after);
  if (outcome.status == PLACER_BAD_INPUT && example_.refusable)
    throw NotApplicable(outcome.message);
  if (outcome.status != PLACER_OK) fail("{} returned an error: {}", pass.name, outcome.message);
  for (const std::deque<Port>* ports : {&inputs_, &outputs_}) {
    for (const Port& port : *ports) {
      port.values.verify(pass.name);
      port.adjoints.verify(pass.name);
    }
  }
  for (const Buffer& buffer : others_) buffer.verify(pass.name);
  verify_call();
}

void Call::verify_output(const Port& port) const {
  for_each_not_finite(
      port, port.values, [&](std::size_t lane, std::size_t entry, const double& value) {
        if (!is_active(lane) || (port.logarithm && value == -infinity)) return;
        if (Buffer::is_poison(value))
          fail("{} left {} unwritten", name_, place_of(port, lane, entry));
        if (example_.first_is_lost && lane == example_.lane && entry < port.width) return;
        fail("{} gave {} in {}", name_, special_value(value), place_of(port, lane, entry));
      });
}

void Call::verify_adjoint(const Port& port) const {
  for_each_not_finite(port, port.adjoints, [&](std::size_t lane, std::size_t entry, double value) {
    if (port.shared && port.scales[entry] == 0) return;  // the host does not read it
    fail("{} gave {} in the adjoint of {}{}", backward_.name, special_value(value),
         place_of(port, lane, entry),
         example_.first_is_lost ? "; the first particle's adjoints are zero, so it must add zero"
                                : "");
  });
}

void Call::forward() {
  for (Port& port : outputs_) {
    if (port.score) {
      port.values.fill(0);
    } else {
      port.values.poison();
    }
  }
  prepare_forward();
  invoke(forward_, [this](placer_error* error) { return run_forward(error); });
  for (const Port& port : outputs_) verify_output(port);
  verify_forward();
}

Numbers Call::random_adjoints() const {
  const Numbers values = outputs();
  Numbers adjoints = Generator(example_.seed, 1).uniforms(values.size());
  for (std::size_t j = 0; j < values.size(); ++j) {
    const double centred = adjoints[j] - 0.5;
    adjoints[j] = std::isfinite(values[j]) ? std::copysign(0.5, centred) + 2 * centred : 0;
  }
  std::size_t first = 0;
  for (const Port& port : outputs_) {
    if (example_.first_is_lost) std::fill_n(&adjoints[first], port.width, 0);
    const std::size_t side = port.factor ? matrix_side(port.width) : 0;
    for (std::size_t j = 0; j < port.size && port.factor; ++j) {
      if (j % port.width % (side + 1) == 0 && values[first + j] == 0) adjoints[first + j] = 0;
    }
    first += port.size;
  }
  return adjoints;
}

Numbers Call::without_score(Numbers adjoints) const {
  const Port& last = outputs_.back();
  if (last.score) std::ranges::fill(std::span(adjoints).last(last.size), 0);
  return adjoints;
}

bool Call::has_jumped(View outputs, View other_outputs) const {
  const Port& first = outputs_.front();
  for (std::size_t j = 0; j < first.size && first.of_states; ++j) {
    if (example_.coordinates.is_discrete(j % first.width) && outputs[j] != other_outputs[j] &&
        all_whole(std::array{outputs[j], other_outputs[j]}))
      return true;
  }
  return false;
}

void Call::set_output_adjoints(View entries, std::size_t lane) {
  scatter(outputs_, &Port::adjoints, lane, entries);
}

void Call::backward(double start) {
  for (Port& port : outputs_) port.adjoints.freeze();
  for (Port& port : inputs_) port.adjoints.fill(start);
  invoke(backward_, [this](placer_error* error) { return run_backward(error); });
  for (Port& port : inputs_) {
    verify_adjoint(port);
    for (std::size_t j = 0; j < port.scales.size(); ++j) {
      if (port.scales[j] == 0) std::fill_n(&port.adjoints.at(0, j * port.lanes), port.lanes, start);
    }
  }
}

Numbers Call::pull_back(View adjoints, double start) {
  forward();
  set_output_adjoints(adjoints, example_.lane);
  backward(start);
  return input_adjoints(example_.lane);
}

}  // namespace placer::host::checking
