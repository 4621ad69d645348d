/* The volume term as `volume.rs` takes it, eight elements side by side. */
#include "fluxes.h"

enum { ELEMENTS = 8, BLOCK = 64 * ELEMENTS, PITCH = BLOCK + 8 };

void volume(size_t count, const double *in, double *out) {
    volatile euler_ranocha_3d hidden = euler_ranocha_3d_default();
    const euler_ranocha_3d scheme = hidden;
    const double *matrix = in, *states = in + 16, *metrics = states + 5 * count;
    double room[5 + NODE][PITCH] __attribute__((aligned(64))), *columns[5 + NODE];
    for (int c = 0; c < 5 + NODE; c++) columns[c] = room[c];
    const double *const *read = (const double *const *)columns;
    for (; count > 0; count -= BLOCK, states += 5 * BLOCK, metrics += 9 * BLOCK, out += 5 * BLOCK) {
        for (int e = 0; e < ELEMENTS; e++)
            for (int i = 0; i < 64; i++)
                for (int c = 0; c < 5; c++) room[c][i * ELEMENTS + e] = states[(64 * e + i) * 5 + c];
        euler_ranocha_3d_node_batch(&scheme, BLOCK, read, columns + 5);
        __builtin_memset(room, 0, 5 * sizeof room[0]);
        for (int axis = 0; axis < 3; axis++) {
            const double *first = metrics + 3 * axis * BLOCK;
            const double *metric[] = {first, first + BLOCK, first + 2 * BLOCK};
            const size_t stride = ELEMENTS << 2 * axis;
            euler_ranocha_3d_volume_batch(&scheme, BLOCK, 4, stride, 4, matrix, read + 5, metric, columns);
        }
        for (int e = 0; e < ELEMENTS; e++)
            for (int i = 0; i < 64; i++)
                for (int c = 0; c < 5; c++) out[(64 * e + i) * 5 + c] = room[c][i * ELEMENTS + e];
    }
}
