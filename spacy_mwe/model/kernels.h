/* The inner loops of kernels.pyx and search.pyx. They are C so that they can say `restrict`,
   and so that GCC on Linux can add an AVX2 copy that is chosen when the module loads. */
#include <math.h>
#include <stddef.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define KERNEL __attribute__((target_clones("avx2", "default"), unused)) static
#else
#define KERNEL static inline
#endif

/* The pragmas let the compiler reorder a sum, and so vectorise it. They need no OpenMP runtime. */
static inline float mwe_dot(const float *__restrict a, const float *__restrict b, int n) {
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < n; i++) total += a[i] * b[i];
    return total;
}

static inline float mwe_mean(const float *__restrict a, int n) {
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < n; i++) total += a[i];
    return total / n;
}

/* unit = the standardised maximum of two pieces. Returns 1 / standard deviation. */
KERNEL float mwe_maxout_norm(const float *__restrict pieces, const float *__restrict bias,
                             float *__restrict unit, int n) {
    for (int i = 0; i < n; i++) {
        float a = pieces[i] + bias[i], b = pieces[n + i] + bias[n + i];
        unit[i] = a > b ? a : b;
    }
    float mean = mwe_mean(unit, n);
    for (int i = 0; i < n; i++) unit[i] -= mean;
    float scale = 1.0f / sqrtf(mwe_dot(unit, unit, n) / n + 1e-8f);
    for (int i = 0; i < n; i++) unit[i] *= scale;
    return scale;
}

/* Turns `pieces` into its own gradient. */
KERNEL void mwe_backprop_maxout_norm(float *__restrict pieces, const float *__restrict bias,
                                     const float *__restrict unit, const float *__restrict d_unit,
                                     float scale, int n) {
    float mean = mwe_mean(d_unit, n), along = mwe_dot(d_unit, unit, n) / n;
    for (int i = 0; i < n; i++) {
        float d = (d_unit[i] - mean - unit[i] * along) * scale;
        float first = pieces[i] + bias[i] > pieces[n + i] + bias[n + i] ? d : 0.0f;
        pieces[i] = first;
        pieces[n + i] = d - first;
    }
}

KERNEL void mwe_add_scaled(float *__restrict out, const float *__restrict unit,
                           const float *__restrict gain, const float *__restrict shift, int n) {
    for (int i = 0; i < n; i++) out[i] += unit[i] * gain[i] + shift[i];
}

KERNEL void mwe_dots(const float *__restrict x, const float *__restrict rows, float *__restrict out,
                     int n_rows, int n) {
    for (int k = 0; k < n_rows; k++) out[k] = mwe_dot(x, rows + (size_t)k * n, n);
}

KERNEL int mwe_best(const float *__restrict scores, const float *__restrict penalties, int n) {
    float top = -INFINITY;
#pragma omp simd reduction(max : top)
    for (int i = 0; i < n; i++) top = scores[i] + penalties[i] > top ? scores[i] + penalties[i] : top;
    int best = n;
#pragma omp simd reduction(min : best)
    for (int i = 0; i < n; i++) {
        int own = scores[i] + penalties[i] >= top ? i : n;
        best = own < best ? own : best;
    }
    return best < n ? best : 0;
}

KERNEL void mwe_add(float *__restrict out, const float *__restrict row, int n) {
    for (int i = 0; i < n; i++) out[i] += row[i];
}

KERNEL void mwe_add_times(float *__restrict out, const float *__restrict row, float factor, int n) {
    for (int i = 0; i < n; i++) out[i] += row[i] * factor;
}

/* exp(x) is (exp(x / 256)) ^ 256, whose first factor a short series gives. That vectorises. */
KERNEL void mwe_softmax(float *__restrict scores, int n) {
    float top = scores[0], total = 0;
#pragma omp simd reduction(max : top)
    for (int i = 0; i < n; i++) top = scores[i] > top ? scores[i] : top;
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < n; i++) {
        float x = (scores[i] - top > -30 ? scores[i] - top : -30) / 256;
        float y = 1 + x * (1 + x * (1 / 2.0f + x * (1 / 6.0f + x / 24)));
        for (int k = 0; k < 8; k++) y *= y;
        total += scores[i] = y;
    }
    for (int i = 0; i < n; i++) scores[i] /= total;
}

/* Four rows at a time, so that the processor waits for four of them at once. */
KERNEL void mwe_add_rows(float *__restrict out, const float *const *rows, int n_rows, int n) {
    int k = 0;
    for (; k + 4 <= n_rows; k += 4) {
        const float *a = rows[k], *b = rows[k + 1], *c = rows[k + 2], *d = rows[k + 3];
        for (int i = 0; i < n; i++) out[i] += (a[i] + b[i]) + (c[i] + d[i]);
    }
    for (; k < n_rows; k++)
        for (int i = 0; i < n; i++) out[i] += rows[k][i];
}

/* scores[m] = weights[m] . relu(hidden) + bias[m], for the moves in `valid` alone. */
KERNEL void mwe_score_moves(float *__restrict hidden, const float *__restrict weights,
                            const float *__restrict bias, int valid, float *__restrict scores,
                            int n) {
    for (int i = 0; i < n; i++) hidden[i] = hidden[i] > 0 ? hidden[i] : 0;
    for (int m = 0; valid >> m; m++)
        if (valid >> m & 1) scores[m] = mwe_dot(weights + (size_t)m * n, hidden, n) + bias[m];
}
