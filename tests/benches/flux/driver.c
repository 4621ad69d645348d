/* A generated flux, one pair at a time and as a batch. */
#include "fluxes.h"

enum { INPUTS = 2 * NODE + DIMENSION, RESULTS = (1 + SIDED) * ROWS };

/* So that the compiler cannot know the parameters. */
static SYSTEM_SCHEME scheme(void) {
    volatile SYSTEM_SCHEME hidden = SYSTEM_SCHEME_default();
    return hidden;
}

void pairs(size_t count, const double *restrict in, double *restrict out) {
    const SYSTEM_SCHEME own = scheme();
    for (; count > 0; count--, in += INPUTS, out += RESULTS) {
#if SIDED
        SYSTEM_SCHEME_pair_sided_fluxes(&own, in, in + NODE, in + 2 * NODE, out, out + ROWS);
#else
        SYSTEM_SCHEME_pair_flux(&own, in, in + NODE, in + 2 * NODE, out);
#endif
    }
}

void batch(size_t count, const double *inputs, double *results) {
    const SYSTEM_SCHEME own = scheme();
    const double *in[INPUTS];
    double *out[RESULTS];
    for (int c = 0; c < INPUTS; c++) in[c] = inputs + c * STRIDE;
    for (int c = 0; c < RESULTS; c++) out[c] = results + c * STRIDE;
    /* Through a pointer, as if from another file: the columns may then lie anywhere. */
#if SIDED
    __typeof__(&SYSTEM_SCHEME_sided_fluxes_batch) volatile call = SYSTEM_SCHEME_sided_fluxes_batch;
    call(&own, count, in, in + NODE, in + 2 * NODE, out, out + ROWS);
#else
    __typeof__(&SYSTEM_SCHEME_flux_batch) volatile call = SYSTEM_SCHEME_flux_batch;
    call(&own, count, in, in + NODE, in + 2 * NODE, out);
#endif
}
