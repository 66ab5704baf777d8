#include <algorithm>
#include <atomic>
#include <placer/resampler.hpp>

namespace placer {
namespace detail {

// A source of one lane for another plugin, whose sequences start where the lender's have got to.
// Afterwards the lender goes on from past the last number that the borrower took.
class LentRandom {
 public:
  explicit LentRandom(Random& lender) : lender_(&lender) {}
  LentRandom(const LentRandom&) = delete;
  LentRandom& operator=(const LentRandom&) = delete;
  ~LentRandom() {
    for (size_t kind = 0; kind < taken_.size(); ++kind) {
      lender_->streams_[kind].position += taken_[kind];
    }
  }

  const placer_random* abi() const { return &abi_; }

 private:
  static void draw(const placer_random* self, std::uint32_t distribution, std::uint32_t sequence,
                   size_t /*lane*/, size_t first, size_t count, double* out) {
    const auto& loan = *reinterpret_cast<const LentRandom*>(self);
    const Random& lender = *loan.lender_;
    const size_t kind = distribution == PLACER_NORMAL ? PLACER_NORMAL : PLACER_UNIFORM;
    lender.source_->draw(lender.source_, distribution, sequence, lender.lane_,
                         lender.streams_[kind].position + first, count, out);
    // The borrower may draw on threads of its own.
    std::atomic<size_t>& taken = loan.taken_[kind];
    for (size_t seen = taken; seen < first + count;) {
      if (taken.compare_exchange_weak(seen, first + count)) break;
    }
  }

  placer_random abi_{sizeof(placer_random), draw};  // first, so that `draw` finds the rest
  Random* lender_;
  mutable std::array<std::atomic<size_t>, 2> taken_{};
};

}  // namespace detail

namespace {

constexpr placer_parallel on_this_thread{
    sizeof(placer_parallel),
    [](const placer_parallel* /*self*/, size_t count, void (*task)(void*, size_t), void* context) {
      for (size_t index = 0; index < count; ++index) task(context, index);
    }};

// One row of weights as a resampler expects it: normalised in each lane, padded, and in both forms.
struct NormalisedRow {
  NormalisedRow(const double* given, const placer_block& block) {
    const size_t count = block.particles * block.lanes;
    weights.resize((count + PLACER_PADDING - 1) / PLACER_PADDING * PLACER_PADDING);
    for (size_t lane = 0; lane < block.lanes; ++lane) {
      double total = 0;
      for (size_t i = lane; i < count; i += block.lanes) total += given[i];
      detail::checked_total(total);
      for (size_t i = lane; i < count; i += block.lanes) weights[i] = given[i] / total;
    }
    log_weights = log(weights);
  }

  Vector<double> weights, log_weights;
};

}  // namespace

AncestorDraw Resampler::ancestor_draw(const char* name) {
  Declaration declaration = draw_option;
  declaration.name = name;
  declaration.help =
      "How the ancestors are drawn; another resampler needs the traits ancestors and equal_weights";
  declaration.types |= PLACER_RESAMPLER_NAME;
  return draws_.emplace_back(option(declaration));
}

AncestorDraw::AncestorDraw(const Value& setting)
    : name_(setting.text),
      resampler_(setting.resampler),
      parameters_(setting.resampler_parameters) {
  if (resampler_ == nullptr) {
    classical_ = draw_named(name_);
    return;
  }
  const auto require = [&](std::uint64_t promise, const char* fault) {
    if ((resampler_->traits & promise) != 0) return;
    refuse(setting.name, "'", name_, "' cannot be its ", setting.name, ", as it ", fault,
           "; choose a resampler with the traits ancestors and equal_weights, such as systematic "
           "(`placer plugins NAME` shows the traits)");
  };
  require(trait::ancestors, "does not name ancestors");
  require(trait::equal_weights, "gives its copies unequal weights");
  table_ = static_cast<const placer_resampler*>(resampler_->find(resampler_, PLACER_RESAMPLER_ID));
}

bool AncestorDraw::unbiased() const {
  return resampler_ == nullptr || (resampler_->traits & trait::unbiased) != 0;
}

size_t AncestorDraw::scratch_size(const placer_block& block) const {
  if (resampler_ == nullptr) return 0;
  return table_->workspace_size(resampler_, &block) +
         (table_->scratch_size != nullptr ? table_->scratch_size(resampler_, &block) : 0);
}

void AncestorDraw::draw_block(const double* weights, const placer_resample_call& call) const {
  if (resampler_ == nullptr) return draw_ancestors(classical_, weights, call);
  if (weights == call.weights) return call_resampler(call);
  const NormalisedRow row(weights, call.block);
  placer_resample_call reweighted = call;
  reweighted.weights = row.weights.data();
  reweighted.log_weights = row.log_weights.data();
  call_resampler(reweighted);
}

void AncestorDraw::resample_block(const placer_resample_call& call) const {
  draw_block(call.weights, call);
  write_equal_weights(call);
  copy_ancestors(call, call.ancestors);
}

Indices AncestorDraw::call_on_cloud(const Matrix<double>& positions, Span<const double> weights,
                                    size_t step, Random& random) const {
  const size_t count = detail::same_size(positions.columns(), weights.size());
  const NormalisedRow row(weights.data(), {.particles = count, .lanes = 1});
  const size_t stride = row.weights.size();
  const Vector<double> padded = tabulate(positions.rows() * stride, [&](size_t i) {
    return positions(i / stride, std::min(i % stride, count - 1));
  });
  Indices ancestors(stride);
  const detail::LentRandom loan(random);
  call_resampler({.block = {count, 1, stride},
                  .dimension = positions.rows(),
                  .step = step,
                  .active = 1,
                  .positions = padded.data(),
                  .log_weights = row.log_weights.data(),
                  .weights = row.weights.data(),
                  .random = loan.abi(),
                  .parallel = &on_this_thread,
                  .ancestors = ancestors.data()});
  ancestors.resize(count);
  return ancestors;
}

// Of the resampler's outputs only the ancestors reach the caller's memory.
void AncestorDraw::call_resampler(placer_resample_call call) const {
  const placer_block& block = call.block;
  const Scratch<std::byte> workspace(table_->workspace_size(resampler_, &block));
  const Scratch<double> outputs((call.dimension + 1) * block.stride);
  call.size = sizeof call;
  call.backward_follows = 0;
  call.parameters = parameters_;
  call.workspace = workspace.data();
  call.new_log_weights = outputs.data();
  call.new_positions = outputs.data() + block.stride;

  placer_error error{};
  if (table_->forward(resampler_, &call, &error) != PLACER_OK) {
    error.message[sizeof error.message - 1] = '\0';
    throw std::runtime_error(concat("its draw '", name_, "' failed: ", error.message));
  }
  for (size_t lane = 0; lane < block.lanes; ++lane) {
    if ((call.active >> lane & 1U) == 0) continue;
    for (size_t i = lane; i < block.particles * block.lanes; i += block.lanes) {
      if (call.ancestors[i] < block.particles) continue;
      throw std::out_of_range(concat("its draw '", name_, "' named the ancestor ",
                                     call.ancestors[i], " in a cloud of ", block.particles));
    }
  }
}

}  // namespace placer
