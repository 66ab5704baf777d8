// A proposal returns the distribution of the next state. `previous` is empty at step 0.
//
//   auto propose(const State& previous, const Step& step) const;
//
// For the auxiliary filter it may also approximate log p(y_t | x_{t-1}):
//
//   Real look_ahead(const State& previous, const Step& step) const;
#pragma once

#include <placer/abi/proposal.h>

#include <placer/autodiff/rows.hpp>
#include <placer/core/model_link.hpp>
#include <placer/detail/operation.hpp>
#include <placer/distributions.hpp>
#include <placer/math.hpp>

namespace placer {

namespace detail {
struct ProposalBinding;
}

// The base of every proposal. Its data members are ready in `configure`.
class Proposal : public Plugin {
 public:
  using Binding = detail::ProposalBinding;

  // The model of the run.
  ModelLink model;
  // The model's lengths of the state, the observation and the control.
  placer_dimensions dimensions{};
  // How many normal numbers one draw takes. It starts as the state's dimension, and `configure` may
  // change it.
  size_t noise_size = 0;
  // Whether there is a density at any state. `configure` may clear it, but only with
  // `trait::bootstrap`, where the densities cancel.
  bool has_density = true;

 private:
  friend struct detail::ProposalBinding;
  placer_proposal operations_{};
};

namespace detail {

struct ProposalBinding {
  static constexpr std::uint32_t kind = PLACER_PROPOSAL;

  static Signature signature(const Proposal& p, op::ProposalSample /*tag*/) {
    return {p.dimensions.state, 0, p.noise_size, p.dimensions.state, true};
  }
  static Signature signature(const Proposal& p, op::ProposalDensity /*tag*/) {
    return {.previous = p.dimensions.state, .state = p.dimensions.state, .log_density = true};
  }
  static Signature signature(const Proposal& p, op::LookAhead /*tag*/) {
    return {.previous = p.dimensions.state, .log_density = true};
  }

  template <class P>
  static void run(const P& proposal, op::ProposalSample /*tag*/, Clouds& clouds) {
    const auto next = as_vector_distribution(proposal.propose(clouds.previous, clouds.step));
    clouds.values = next.sample(clouds.noise);
    if (!clouds.wants_density) return;
    if constexpr (requires { next.log_density_of_sample(clouds.noise); }) {
      clouds.log_density = next.log_density_of_sample(clouds.noise);
    } else {
      clouds.log_density = next.log_density(clouds.values);
    }
  }
  template <class P>
  static void run(const P& proposal, op::ProposalDensity /*tag*/, Clouds& clouds) {
    clouds.log_density = as_vector_distribution(proposal.propose(clouds.previous, clouds.step))
                             .log_density(clouds.state);
  }
  template <class P>
  static void run(const P& proposal, op::LookAhead /*tag*/, Clouds& clouds) {
    clouds.log_density = proposal.look_ahead(clouds.previous, clouds.step);
  }

  static void attach(Proposal& proposal, const placer_setup& setup) {
    proposal.model = ModelLink(setup.model);
    proposal.dimensions = proposal.model.operations().dimensions;
    proposal.noise_size = proposal.dimensions.state;
  }

  template <class P>
  static void bind(P& plugin, const placer_setup& /*setup*/) {
    Proposal& proposal = plugin;
    placer_proposal& table = proposal.operations_;
    table = {sizeof(placer_proposal), proposal.noise_size, make_operation<P, op::ProposalSample>()};
    table.passes_score = 1;
    if (proposal.has_density) table.density = make_operation<P, op::ProposalDensity>();
    if constexpr (requires { plugin.look_ahead(State(), Step()); }) {
      table.look_ahead = make_operation<P, op::LookAhead>();
    }
    Access::offer(proposal, PLACER_PROPOSAL_ID, &table);
  }
};

}  // namespace detail
}  // namespace placer
