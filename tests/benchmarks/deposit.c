/* The peers' deposit in one fused loop, written for this case alone: the limit of what a compiler gives.
   It draws as xlnmd does, by SplitMix64 and Box-Muller with polynomials, so that every loop vectorises. */
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { BLOCK = 256, MONTHS = 120 };

static inline uint64_t split_mix(uint64_t key, uint64_t counter) {
    uint64_t h = key + (counter + 1) * 0x9E3779B97F4A7C15u;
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

static inline double small_exp(double x) {
    double s = x * x;
    return 1 + s * (1. / 2 + s * (1. / 24 + s * (1. / 720))) + x * (1 + s * (1. / 6 + s * (1. / 120 + s * (1. / 5040))));
}

static void draw(uint64_t key, uint64_t first_path, float *restrict first, float *restrict second) {
    int32_t high[BLOCK], low[BLOCK];
    for (int j = 0; j < BLOCK; j++) {
        uint64_t bits = split_mix(key, first_path + j);
        high[j] = bits >> 32 & 0x7FFFFFFF, low[j] = bits;
    }
    for (int j = 0; j < BLOCK; j++) first[j] = logarithm((high[j] + 0.5f) * 0x1p-31f);
    for (int j = 0; j < BLOCK; j++) {
        float radius = sqrtf(-2 * first[j]), h = low[j] * (3.14159265f * 0x1p-32f), s = h * h;
        float sin = h * (1 - s * (1.f / 6 - s * (1.f / 120 - s * (1.f / 5040 - s * (1.f / 362880 - s * (1.f / 39916800))))));
        float cos = 1 - s * (1.f / 2 - s * (1.f / 24 - s * (1.f / 720 - s * (1.f / 40320 - s * (1.f / 3628800)))));
        first[j] = radius * 2 * sin * cos, second[j] = radius * (1 - 2 * sin * sin);
    }
}

/* terms: the factors' decay (2), noise (3) and weights in the reference rate (2); the ECM (7); both last rates. */
void deposit(int64_t paths, const double *terms, const double *shift, const double *levels, double *out) {
    const double keep_x = terms[0], keep_y = terms[1], xx = terms[2], yx = terms[3], yy = terms[4], on_x = terms[5],
                 on_y = terms[6], p = terms[7], h = terms[8], phi = terms[9], omega0 = terms[10], omega1 = terms[11],
                 g_plus = terms[12], g_minus = terms[13];
    for (int64_t done = 0; done < paths; done += BLOCK) {
        double x[BLOCK] = {0}, y[BLOCK] = {0}, change[BLOCK] = {0}, last_move[BLOCK] = {0}, value[BLOCK] = {0};
        double rate[BLOCK], last[BLOCK], discount[BLOCK], now[BLOCK];
        float first[BLOCK], second[BLOCK];
        for (int j = 0; j < BLOCK; j++) rate[j] = terms[14], last[j] = terms[15], discount[j] = 1;
        for (int month = 1; month <= MONTHS; month++) {
            const double drift = shift[month] - shift[month - 1], level = levels[month];
            draw(split_mix(1, month), done, first, second);
            for (int j = 0; j < BLOCK; j++) {
                double before = x[j] + y[j];
                x[j] = keep_x * x[j] + xx * first[j], y[j] = keep_y * y[j] + yx * first[j] + yy * second[j];
                discount[j] *= small_exp(drift - (before + x[j] + y[j]) * (1. / 24));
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
