/* The peers' deposit in one loop, written for this case alone: the limit of what a compiler gives.
   It works as xlnmd does, so that every loop vectorises: SplitMix64 and Box-Muller with polynomials, paths in
   single precision, and the customer rate and the value in double. */
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { BLOCK = 256, MONTHS = 120 };

static const uint64_t STRIDE = 0x9E3779B97F4A7C15u;

static inline uint64_t mix(uint64_t h) {
    h = (h ^ h >> 30) * 0xBF58476D1CE4E5B9u;
    h = (h ^ h >> 27) * 0x94D049BB133111EBu;
    return h ^ h >> 31;
}

static inline float logarithm(float x) {
    int32_t bits;
    memcpy(&bits, &x, 4);
    int32_t k = (bits - 0x3F3504F3) >> 23;
    bits -= k * (1 << 23);
    memcpy(&x, &bits, 4);
    float f = (x - 1) / (x + 1), s = f * f;
    return k * 0.69314718f + f * (2 + s * (2.f / 3 + s * (2.f / 5 + s * (2.f / 7))));
}

static inline float small_exp(float x) {
    return 1 + x * (1 + x * (1.f / 2 + x * (1.f / 6 + x * (1.f / 24 + x * (1.f / 120 + x * (1.f / 720))))));
}

static void draw(uint64_t key, const uint64_t *restrict strides, float *restrict first, float *restrict second) {
    union { uint64_t whole[BLOCK]; int32_t halves[2 * BLOCK]; } bits;
    for (int j = 0; j < BLOCK; j++) bits.whole[j] = mix(key + strides[j]);
    for (int j = 0; j < BLOCK; j++) {
        first[j] = ((bits.halves[2 * j + 1] & 0x7FFFFFFF) + 0.5f) * 0x1p-31f;
        second[j] = bits.halves[2 * j] * 0x1p-32f;
    }
    for (int j = 0; j < BLOCK; j++) first[j] = -2 * logarithm(first[j]);
    for (int j = 0; j < BLOCK; j++) {
        float radius = sqrtf(first[j]), turn = second[j], s = turn * turn; /* half the angle, times the root of 2 */
        float sin = 4.44288301f + s * (-7.30824566f + s * (3.606354f + s * (-0.846110404f + s * 0.109822042f)));
        float cos = 1.41421354f + s * (-6.97885084f + s * (5.73945951f + s * (-1.88355279f + s * 0.310677856f)));
        sin *= turn;
        first[j] = radius * sin * cos, second[j] = radius - radius * sin * sin;
    }
}

/* terms: the factors' decay (2), noise (3) and weights in the reference rate (2); the ECM (7); both last rates. */
void deposit(int64_t paths, const double *terms, const double *shift, const double *levels, double *out) {
    const float keep_x = terms[0], keep_y = terms[1], xx = terms[2], yx = terms[3], yy = terms[4], on_x = terms[5],
                on_y = terms[6];
    const double p = terms[7], h = terms[8], phi = terms[9], omega0 = terms[10], omega1 = terms[11],
                 g_plus = terms[12], g_minus = terms[13];
    for (int64_t done = 0; done < paths; done += BLOCK) {
        double change[BLOCK] = {0}, last_move[BLOCK] = {0}, value[BLOCK] = {0}, rate[BLOCK], last[BLOCK];
        float x[BLOCK] = {0}, y[BLOCK] = {0}, discount[BLOCK], now[BLOCK], first[BLOCK], second[BLOCK];
        uint64_t strides[BLOCK];
        for (int j = 0; j < BLOCK; j++) strides[j] = (done + j + 1) * STRIDE;
        for (int j = 0; j < BLOCK; j++) rate[j] = terms[14], last[j] = terms[15], discount[j] = 1;
        for (int month = 1; month <= MONTHS; month++) {
            const float drift = shift[month] - shift[month - 1], level = levels[month];
            draw(mix(month * STRIDE), strides, first, second);
            for (int j = 0; j < BLOCK; j++) {
                float before = x[j] + y[j];
                x[j] = keep_x * x[j] + xx * first[j], y[j] = keep_y * y[j] + yx * first[j] + yy * second[j];
                discount[j] *= small_exp(drift - (before + x[j] + y[j]) * (1.f / 24));
                now[j] = small_exp(level + on_x * x[j] + on_y * y[j]) - 1;
            }
            for (int j = 0; j < BLOCK; j++) {
                double move = now[j] - last[j], gap = p + h * last[j] - rate[j];
                double next = rate[j] + phi * change[j] + omega0 * move + omega1 * last_move[j];
                next += (gap > 0 ? g_plus : g_minus) * gap;
                next = next < 0 ? 0 : next;
                value[j] += rate[j] * discount[j];
                change[j] = next - rate[j], rate[j] = next, last[j] = now[j], last_move[j] = move;
            }
        }
        for (int j = 0; j < BLOCK; j++) out[done + j] = value[j] / 12 + discount[j];
    }
}
