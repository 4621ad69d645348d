/* Scalar two-point fluxes in 3D, as one would write them by hand: the speed to beat.
 *
 * Each sweep reads `count` records of (left variables, right variables, normal) and writes one
 * record of results for each. The logarithmic mean is that of Ismail and Roe (2009), with the
 * switch at 1e-4 that production codes use. */
#include <math.h>
#include <stddef.h>

#define INLINE static inline __attribute__((always_inline))

typedef struct { double top, bottom; } Quotient;

/* The logarithmic mean, left undivided so that its reciprocal costs no more. */
INLINE Quotient log_mean(double x, double y) {
    const double gap = y - x, total = y + x;
    const double gap2 = gap * gap, total2 = total * total;
    if (gap2 < 1e-4 * total2) {
        const double z = gap2 / total2;
        return (Quotient){total, 2.0 + z * (2.0 / 3.0 + z * (0.4 + z * (2.0 / 7.0)))};
    }
    return (Quotient){gap, log(y / x)};
}

INLINE double inner(const double *x, const double *y) {
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
}

INLINE double density_mean(double rho_l, double rho_r) {
    const Quotient mean = log_mean(rho_l, rho_r);
    return mean.top / mean.bottom;
}

/* 1 / logmean(rho / p), with both arguments multiplied by p_l p_r to save two divisions. */
INLINE double temperature_mean(double rho_l, double p_l, double rho_r, double p_r) {
    const Quotient mean = log_mean(rho_l * p_r, rho_r * p_l);
    return p_l * p_r * (mean.bottom / mean.top);
}

/* Ranocha (2018). Variables: rho, v, p. */
INLINE void ranocha_flux(const double *l, const double *r, const double *n, double *restrict out) {
    const double cv = 1.0 / (1.4 - 1.0);
    const double rho = density_mean(l[0], r[0]);
    const double temperature = temperature_mean(l[0], l[4], r[0], r[4]);
    const double vn_l = inner(l + 1, n), vn_r = inner(r + 1, n);
    const double mass = 0.5 * rho * (vn_l + vn_r), p = 0.5 * (l[4] + r[4]);
    out[0] = mass;
    for (int j = 0; j < 3; j++) out[1 + j] = 0.5 * mass * (l[1 + j] + r[1 + j]) + p * n[j];
    out[4] = mass * (0.5 * inner(l + 1, r + 1) + cv * temperature)
           + 0.5 * (l[4] * vn_r + r[4] * vn_l);
}

void ranocha(size_t count, const double *restrict in, double *restrict out) {
    for (; count > 0; count--, in += 13, out += 5) ranocha_flux(in, in + 5, in + 10, out);
}

/* The volume term of elements with 4 x 4 x 4 nodes. The input is a matrix with a zero diagonal, the
 * `count` states, and then the three metric vectors of each node. */
void ranocha_volume(size_t count, const double *restrict in, double *restrict out) {
    const double *matrix = in, *u = in + 16, *metric = u + 5 * count;
    for (; count > 0; count -= 64, u += 5 * 64, metric += 9 * 64, out += 5 * 64) {
        double z[64][5];
        for (int i = 0; i < 64; i++) {
            const double *state = u + 5 * i, volume = 1.0 / state[0];
            z[i][0] = state[0];
            for (int j = 1; j < 4; j++) z[i][j] = state[j] * volume;
            z[i][4] = (1.4 - 1.0) * (state[4] - 0.5 * inner(state + 1, z[i] + 1));
            for (int c = 0; c < 5; c++) out[5 * i + c] = 0.0;
        }
        for (int axis = 0; axis < 3; axis++) {
            for (int a = 0; a < 64; a++) {
                const int i = a >> 2 * axis & 3;
                for (int k = i + 1; k < 4; k++) {
                    const int b = a + ((k - i) << 2 * axis);
                    double n[3], flux[5];
                    for (int j = 0; j < 3; j++)
                        n[j] = 0.5 * (metric[9 * a + 3 * axis + j] + metric[9 * b + 3 * axis + j]);
                    ranocha_flux(z[a], z[b], n, flux);
                    for (int c = 0; c < 5; c++) {
                        out[5 * a + c] += matrix[4 * i + k] * flux[c];
                        out[5 * b + c] += matrix[4 * k + i] * flux[c];
                    }
                }
            }
        }
    }
}

/* Artiano and Ranocha (2026). Variables: rho, v, p, phi. Results: both sided fluxes. */
void internal_energy(size_t count, const double *restrict in, double *restrict out) {
    const double cv = 1.0 / (1.4 - 1.0);
    for (; count > 0; count--, in += 15, out += 10) {
        const double *l = in, *r = in + 6, *n = in + 12;
        const double rho = density_mean(l[0], r[0]);
        const double temperature = temperature_mean(l[0], l[4], r[0], r[4]);
        const double v[3] = {0.5 * (l[1] + r[1]), 0.5 * (l[2] + r[2]), 0.5 * (l[3] + r[3])};
        const double vn = inner(v, n), mass = rho * vn, p = 0.5 * (l[4] + r[4]);
        const double weight = 0.5 * rho * (r[5] - l[5]), heat = mass * cv * temperature;
        out[0] = out[5] = mass;
        for (int j = 0; j < 3; j++) {
            out[1 + j] = mass * v[j] + (p + weight) * n[j];
            out[6 + j] = mass * v[j] + (p - weight) * n[j];
        }
        out[4] = heat + vn * l[4];
        out[9] = heat + vn * r[4];
    }
}

/* Derigs et al. (2018), with c_h = 1. Variables: rho, v, p, B, Psi. Results: the flux. */
void derigs(size_t count, const double *restrict in, double *restrict out) {
    const double cv = 1.0 / (5.0 / 3.0 - 1.0);
    for (; count > 0; count--, in += 21, out += 9) {
        const double *l = in, *r = in + 9, *n = in + 18;
        const double rho = density_mean(l[0], r[0]);
        const double temperature = temperature_mean(l[0], l[4], r[0], r[4]);
        const double vn_l = inner(l + 1, n), vn_r = inner(r + 1, n), vn = 0.5 * (vn_l + vn_r);
        const double bn_l = inner(l + 5, n), bn_r = inner(r + 5, n), bn = 0.5 * (bn_l + bn_r);
        const double b2_l = inner(l + 5, l + 5), b2_r = inner(r + 5, r + 5);
        const double gas = (l[0] + r[0]) * l[4] * r[4] / (l[0] * r[4] + r[0] * l[4]);
        const double p = gas + 0.25 * (b2_l + b2_r), psi = 0.5 * (l[8] + r[8]), mass = rho * vn;
        double energy = mass * (cv * temperature - 0.25 * (inner(l + 1, l + 1) + inner(r + 1, r + 1)))
                      + bn * (psi + 0.5 * (inner(l + 1, l + 5) + inner(r + 1, r + 5)))
                      - 0.25 * (vn_l * b2_l + vn_r * b2_r) - 0.5 * (bn_l * l[8] + bn_r * r[8]);
        for (int j = 0; j < 3; j++) {
            const double v = 0.5 * (l[1 + j] + r[1 + j]), b = 0.5 * (l[5 + j] + r[5 + j]);
            const double momentum = mass * v + p * n[j] - b * bn;
            const double induction = vn * b - bn * v + psi * n[j];
            out[1 + j] = momentum;
            out[5 + j] = induction;
            energy += momentum * v + induction * b;
        }
        out[0] = mass;
        out[4] = energy;
        out[8] = bn;
    }
}
