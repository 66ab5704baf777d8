/* A proposal: x_t ~ q(. | x_{t-1}, y_t).
 *
 * It may call any operation of the model that it was created with. It then passes its own
 * `model_parameters` as the model's `parameters`, in the call and in the adjoint. */
#ifndef PLACER_ABI_PROPOSAL_H
#define PLACER_ABI_PROPOSAL_H

#include <placer/abi/operation.h>

#define PLACER_PROPOSAL_ID "placer.proposal/1"
typedef struct placer_proposal {
  size_t size;
  size_t noise;             /* rows of noise */
  placer_operation sample;  /* previous, noise -> values, and log_density unless that is NULL */
  placer_operation density; /* previous, state -> log_density; optional with PLACER_BOOTSTRAP */
  /* previous -> log_density: an approximation of log p(y_t | x_{t-1}), for the auxiliary filter;
   * optional */
  placer_operation look_ahead;
  /* Since 1.1: it sets `score` in the adjoints that it gives the model. If 0, the host does so in
   * those calls that have the host's own `noise`. */
  uint32_t passes_score;
} placer_proposal;

#endif
