#pragma once

#include <memory>
#include <span>

#include "framework/composition/partial_covariance.hpp"
#include "framework/composition/selection.hpp"
#include "framework/loading/instance.hpp"

namespace placer::host {

struct Parameter {
  std::string name;                // in full: "model.phi"
  std::vector<std::size_t> shape;  // as the user wrote it
  bool learned = false;            // at least in part
  std::size_t offset = 0;          // in the user's values and in the plugins' parameters
  std::size_t count = 0;
  std::size_t point_offset = 0;
  std::size_t point_count = 0;  // 0 unless learned
  const Setting* setting = nullptr;
  // For each of its coordinates in the point, the element; of a covariance, in the lower triangle.
  std::vector<std::size_t> moved;
  // Only for a covariance that is learned in part.
  std::shared_ptr<const PartialCovarianceMap> partial_covariance;

  bool learned_in_part() const;
  // 1 for each element that is learned, and 0 for the others.
  Tensor learned_elements() const;
  // Its part of the user's values, or of a gradient with respect to them.
  Tensor slice(std::span<const double> values) const;
  // Sets one of its elements in the user's values; in a covariance, also the mirror image.
  void assign(std::span<double> values, std::size_t element, double value) const;
};

// The parameters of the model, the proposal and the resampler, in three forms:
//
// - the user's values: all of them end to end, a covariance as the symmetric matrix;
// - the plugins' parameters, which a Filter takes: the same, but a covariance as its factor;
// - the point: the learned elements, unconstrained, which an optimizer moves.
//
// Every point maps strictly inside the domains, and the initial one to exactly the initial values.
class ParameterSpace {
 public:
  using Vector = std::vector<double>;
  using Span = std::span<const double>;

  // Appends an instance's parameters. `written` are the values that it was created with.
  // A learned parameter that `selections` name moves only in the elements that they pick. Throws
  // InputError if that cannot be done.
  void add(const Instance& instance, const Values& written = {},
           std::span<const ElementSelection> selections = {});
  // Makes these user's values the initial ones. Learned ones must be strictly inside their domains.
  void restart_at(Span values);

  const std::vector<Parameter>& parameters() const { return parameters_; }
  std::vector<std::string> names() const;
  const Parameter* find(std::string_view name) const;  // null if there is none
  std::size_t size() const { return initial_values_.size(); }
  const Vector& initial_point() const { return initial_point_; }

  Vector user_values(Span point) const;
  Vector plugin_parameters(Span point) const;
  // Throws InputError if a value is outside its domain.
  Vector plugin_parameters_from_values(Span values) const;
  Vector point_from_values(Span values) const;  // likewise

  // Both take a gradient with respect to the plugins' parameters at `point`. It may be just the
  // model's part, as an exact likelihood gives it; the rest then counts as zero.
  Vector point_gradient(Span point, Span gradient) const;
  // Zero for each element that is not learned. For a covariance, the symmetric G with
  // df = sum G_ij dS_ij.
  Vector user_gradient(Span point, Span gradient) const;

  // The maps are constant beyond wide limits. Call this after each step, to bring a point that
  // overshot back to where its gradient can act.
  void confine(std::span<double> point) const;

 private:
  void extend_point(Parameter& parameter);
  bool at_start(const Parameter& parameter, Span point) const;
  Vector confined(Span point) const;

  std::vector<Instance> instances_;  // they own the settings
  std::vector<Parameter> parameters_;
  Vector initial_values_, initial_parameters_, initial_point_;
  Vector lowest_, highest_;  // the limits of the point
};

}  // namespace placer::host
