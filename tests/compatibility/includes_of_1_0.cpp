// Names that have moved are still found through the header that had them in version 1.0.
#include <placer/detail/operation.hpp>

static_assert(std::is_same_v<decltype(placer::Step::control), placer::Span<const double>>);
static_assert(std::is_empty_v<placer::op::TransitionSample>);
static_assert(std::is_empty_v<placer::op::TransitionDensity>);
static_assert(std::is_empty_v<placer::op::TransitionMean>);
static_assert(std::is_empty_v<placer::op::TransitionFactor>);
static_assert(std::is_empty_v<placer::op::ObservationSample>);
static_assert(std::is_empty_v<placer::op::ObservationDensity>);
static_assert(std::is_empty_v<placer::op::ObservationMean>);
static_assert(std::is_empty_v<placer::op::ObservationFactor>);
static_assert(std::is_empty_v<placer::op::ProposalSample>);
static_assert(std::is_empty_v<placer::op::ProposalDensity>);
static_assert(std::is_empty_v<placer::op::LookAhead>);

// Every other header of that version is still there.
#include <placer/abi.h>
#include <placer/abi/base.h>
#include <placer/abi/description.h>
#include <placer/abi/model.h>
#include <placer/abi/operation.h>
#include <placer/abi/optimizer.h>
#include <placer/abi/plugin.h>
#include <placer/abi/proposal.h>
#include <placer/abi/resampler.h>
#include <placer/autodiff/real.hpp>
#include <placer/autodiff/rows.hpp>
#include <placer/autodiff/rules.hpp>
#include <placer/autodiff/tape.hpp>
#include <placer/autodiff/var.hpp>
#include <placer/core/cloud.hpp>
#include <placer/core/error.hpp>
#include <placer/core/model_link.hpp>
#include <placer/core/parallel.hpp>
#include <placer/core/parameter.hpp>
#include <placer/core/plugin.hpp>
#include <placer/core/pool.hpp>
#include <placer/core/random.hpp>
#include <placer/core/vector.hpp>
#include <placer/detail/boundary.hpp>
#include <placer/detail/clouds.hpp>
#include <placer/detail/frame.hpp>
#include <placer/distributions.hpp>
#include <placer/distributions/continuous.hpp>
#include <placer/distributions/discrete.hpp>
#include <placer/distributions/independent.hpp>
#include <placer/distributions/joint.hpp>
#include <placer/distributions/normal.hpp>
#include <placer/kernels/ancestors.hpp>
#include <placer/kernels/chunks.hpp>
#include <placer/kernels/rows.hpp>
#include <placer/kernels/simd.hpp>
#include <placer/math.hpp>
#include <placer/math/draws.hpp>
#include <placer/math/functions.hpp>
#include <placer/math/inverse_cdf.hpp>
#include <placer/math/linear_algebra.hpp>
#include <placer/math/sequences.hpp>
#include <placer/math/sorting.hpp>
#include <placer/model.hpp>
#include <placer/optimizer.hpp>
#include <placer/proposal.hpp>
#include <placer/quadrature.hpp>
#include <placer/resampler.hpp>
