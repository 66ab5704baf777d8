#include "framework/loading/relay.hpp"

#include <algorithm>
#include <cstring>

#include "framework/common/host_call.hpp"
#include "framework/loading/abi_size.hpp"

namespace placer::host {
namespace {

// The first `bytes` of a struct, with zeros for the rest.
template <class Struct>
Struct leading_part(const Struct* given, std::size_t bytes) {
  Struct result{};
  std::memcpy(&result, given, std::min({given->size, bytes, sizeof result}));
  result.size = sizeof result;
  return result;
}

// A proposal of release 1 may have kept the host's `size` in its own, shorter copy.
placer_call completed(const placer_call* given) {
  const HostCall* const host = HostCall::current();
  if (!host) return leading_part(given, sizeof(placer_call));
  placer_call call = leading_part(given, PLACER_SIZE_THROUGH(placer_call, log_density));
  call.time = host->call.time;
  call.dt = host->call.dt;
  call.covariates = host->call.covariates;
  return call;
}

placer_adjoint completed(const placer_adjoint* given, const placer_call& call) {
  const HostCall* const host = HostCall::current();
  if (!host || host->passes_score) return leading_part(given, sizeof(placer_adjoint));
  placer_adjoint adjoint = leading_part(given, offsetof(placer_adjoint, score));
  if (host->adjoint && call.noise == host->call.noise && given->values) {
    adjoint.score = host->adjoint->score;
  }
  return adjoint;
}

template <class Table>
struct Relayed {
  const Table* original = nullptr;
  Table copy{};
};

struct Relay {
  placer_instance instance{};  // first, so that `self` leads back here
  const placer_instance* model = nullptr;
  Relayed<placer_model> operations;
  Relayed<placer_moments> moments;

  static const Relay& of(const placer_instance* self) {
    return *reinterpret_cast<const Relay*>(self);
  }
};

template <auto Table, auto Member>
void redirect(Relay& relay) {
  placer_operation& operation = (relay.*Table).copy.*Member;
  if (operation.forward) {
    operation.forward = [](const placer_instance* self, const placer_call* given,
                           placer_error* error) {
      const Relay& own = Relay::of(self);
      const placer_call call = completed(given);
      return ((own.*Table).original->*Member).forward(own.model, &call, error);
    };
  }
  if (operation.backward) {
    operation.backward = [](const placer_instance* self, const placer_call* given,
                            const placer_adjoint* given_adjoint, placer_error* error) {
      const Relay& own = Relay::of(self);
      const placer_call call = completed(given);
      const placer_adjoint adjoint = completed(given_adjoint, call);
      return ((own.*Table).original->*Member).backward(own.model, &call, &adjoint, error);
    };
  }
}

template <auto Table, auto... Members>
void redirect_table(Relay& relay, const char* id) {
  auto& table = relay.*Table;
  table.original = static_cast<decltype(table.original)>(relay.model->find(relay.model, id));
  if (!table.original) return;
  table.copy = leading_part(table.original, sizeof table.copy);
  (redirect<Table, Members>(relay), ...);
}

const void* find_relayed(const placer_instance* self, const char* id) {
  const Relay& relay = Relay::of(self);
  if (std::strcmp(id, PLACER_MODEL_ID) == 0) return &relay.operations.copy;
  if (std::strcmp(id, PLACER_MOMENTS_ID) == 0 && relay.moments.original) return &relay.moments.copy;
  return relay.model->find(relay.model, id);
}

}  // namespace

std::shared_ptr<const placer_instance> relay_to(const placer_instance& model) {
  if (!model.find(&model, PLACER_TIMING_ID)) return {std::shared_ptr<void>(), &model};
  const auto relay = std::make_shared<Relay>();
  relay->instance = leading_part(&model, sizeof(placer_instance));
  relay->instance.find = find_relayed;
  relay->model = &model;
  redirect_table<&Relay::operations, &placer_model::transition_sample,
                 &placer_model::transition_density, &placer_model::observation_sample,
                 &placer_model::observation_density>(*relay, PLACER_MODEL_ID);
  redirect_table<&Relay::moments, &placer_moments::transition_mean,
                 &placer_moments::transition_factor, &placer_moments::observation_mean,
                 &placer_moments::observation_factor>(*relay, PLACER_MOMENTS_ID);
  return {relay, &relay->instance};
}

}  // namespace placer::host
