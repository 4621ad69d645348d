// Reads each kernel's cases, and prints the flux, the fluctuations and the sided fluxes of each
// from batches. It fails if they depend on the place in a batch, if a symmetric flux changes when
// the states swap, or if the volume kernel does not give the sum of its definition.

#include <stdio.h>
#include <stdlib.h>

#include "fluxes.h"

enum { MOST = 512 };

static double next(void)
{
    double value;
    if (scanf("%lf", &value) != 1) exit(1);
    return value;
}

static void require(int holds, const char *complaint)
{
    if (!holds) fprintf(stderr, "%s\n", complaint), exit(1);
}

static int same(double a, double b) { return a == b || (a != a && b != b); }

// Points, stride and width: lines in whole vectors, across sheets, and longer than a stretch.
static const size_t LINES[][3] = {{4, 32, 4}, {4, 1, 4}, {3, 19, 3}, {19, 2, 19}, {21, 3, 7}};

#define EACH(i, len) for (size_t i = 0; i != (size_t)(len); i++)
#define COLUMNS(name, len) static REAL name##_room[len + 1][MOST]; REAL *name[len + 1]; \
    EACH(c, len + 1) name[c] = name##_room[c]
#define IN(columns) ((const REAL *const *)(columns))
#define LIST(columns, at) EACH(c, R) printf("%.17g ", (double)(columns)[c][at])

#define DRIVE(name, NAME) { \
    enum { D = NAME##_DIMENSION, R = NAME##_ROWS, S = NAME##_STATE, N = NAME##_NODE }; \
    const name scheme = name##_default(), *k = &scheme; \
    const size_t cases = (size_t)next(); \
    COLUMNS(u, 2 * S); COLUMNS(l, N); COLUMNS(r, N); COLUMNS(n, D); \
    COLUMNS(out, 5 * R); COLUMNS(again, R); \
    EACH(i, cases) { \
        REAL z[S], state[S]; \
        EACH(side, 2) { \
            EACH(c, S) z[c] = (REAL)next(); \
            name##_state(k, z, state); \
            EACH(c, S) u[side * S + c][i] = state[c]; \
        } \
        EACH(c, D) n[c][i] = (REAL)next(); \
    } \
    EACH(i, MOST) { \
        EACH(c, 2 * S) u[c][i] = u[c][i % cases]; \
        EACH(c, D) n[c][i] = n[c][i % cases]; \
    } \
    name##_node_batch(k, MOST, IN(u), l); \
    name##_node_batch(k, MOST, IN(u + S), r); \
    name##_flux_batch(k, MOST, IN(l), IN(r), IN(n), out); \
    name##_fluctuations_batch(k, MOST, IN(l), IN(r), IN(n), out + R, out + 2 * R); \
    name##_sided_fluxes_batch(k, MOST, IN(l), IN(r), IN(n), out + 3 * R, out + 4 * R); \
    EACH(i, cases) EACH(part, 5) { LIST(out + part * R, i); if (part % 2 == 0) puts(""); } \
    EACH(count, 40) { \
        EACH(c, R) again[c][count] = 7; \
        name##_flux_batch(k, count, IN(l), IN(r), IN(n), again); \
        EACH(c, R) require(again[c][count] == 7, "a batch writes past its end"); \
        EACH(c, R) EACH(i, count) \
            require(same((double)again[c][i], (double)out[c][i]), "the length matters"); \
    } \
    name##_flux_batch(k, MOST, IN(r), IN(l), IN(n), again); \
    EACH(c, R) EACH(i, MOST) { \
        require(same((double)out[c][i], (double)out[c][i % cases]), "the place matters"); \
        require(!NAME##_SYMMETRIC || same((double)again[c][i], (double)out[c][i]), "not symmetric"); \
    } \
    EACH(shape, 5) { \
        const size_t points = LINES[shape][0], stride = LINES[shape][1], width = LINES[shape][2]; \
        const size_t count = 3 * points * stride; \
        REAL matrix[400]; \
        EACH(e, points * width) matrix[e] = (REAL)(e * 7 % 5) - 2; \
        EACH(c, R) EACH(i, MOST) again[c][i] = 1; \
        name##_volume_batch(k, count + 1, points, stride, width, matrix, IN(l), IN(n), again); \
        EACH(c, R) require(again[c][count] == 1, "the volume kernel writes past its end"); \
        EACH(at, count) { \
            const size_t i = at / stride % points; \
            double sum[R], size = 1; \
            EACH(c, R) sum[c] = 1; \
            EACH(j, points) { \
                const size_t low = i < j ? i : j, high = i + j - low, band = width / 2; \
                const size_t a = at - (i - low) * stride, b = at + (high - i) * stride; \
                if (width != points && high - low > band) continue; \
                const size_t shift = width == points ? 0 : band, pitch = width - (width != points); \
                const REAL sign = matrix[low * pitch + shift + high] < 0 ? -1 : 1; \
                const REAL weight = sign * matrix[i * pitch + shift + j]; \
                REAL left[N + 1], right[N + 1], normal[D], sided[2][R]; \
                EACH(c, N + 1) left[c] = l[c][a], right[c] = l[c][b]; \
                EACH(c, D) normal[c] = sign * (n[c][a] + n[c][b]) / 2; \
                name##_pair_sided_fluxes(k, left, right, normal, sided[0], sided[1]); \
                EACH(c, R) sum[c] += (double)(weight * sided[i > j][c]); \
                EACH(c, R) size += fabs((double)sided[i > j][c]); \
            } \
            const double tolerance = (sizeof(REAL) == 8 ? 1e-12 : 1e-3) * size; \
            EACH(c, R) require(fabs(sum[c] - (double)again[c][at]) <= tolerance, "a wrong sum"); \
        } \
    } \
}
