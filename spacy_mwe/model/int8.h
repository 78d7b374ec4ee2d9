/* Matrix products in 8-bit integers, for AVX-512 VNNI and AVX2.

   Each row of the input has a scale of its own, and so has each column of the weights. The sums
   are exact, so every path gives the same result for a row, whatever rows it comes with.

   Inputs run from 1 to 255, with 128 for zero. Weights stay within 63 of zero, so that AVX2's
   sums of two products fit 16 bits. They lie in panels of PANEL columns, and within a panel by
   four inputs at a time: [panel][input / 4][column][input % 4]. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { MWE_PANEL = 32, MWE_ROWS = 8, MWE_PORTABLE = 0, MWE_AVX2 = 1, MWE_VNNI = 2 };

#if defined(__GNUC__)
#define MWE_INLINE static inline __attribute__((always_inline))
#else
#define MWE_INLINE static inline
#endif

MWE_INLINE float mwe_quantise(const float *__restrict x, uint8_t *__restrict q, int n) {
    float top = 1e-20f;
#pragma omp simd reduction(max : top)
    for (int i = 0; i < n; i++) {
        float size = x[i] < 0 ? -x[i] : x[i];
        top = size > top ? size : top;
    }
    float factor = 127 / top;
    for (int i = 0; i < n; i++) q[i] = (uint8_t)((int)(x[i] * factor + 128.5f));
    return top / 127;
}

/* `tile` gives the sums of MWE_ROWS rows with one panel. `depth` is a multiple of four. */
#define MWE_PRODUCT(name, tile)                                                                  \
    void name(const float *X, const int8_t *W, const float *scales, const int32_t *offsets,      \
              float *__restrict Y, uint8_t *q, ptrdiff_t n, int n_in, int n_out) {               \
        int depth = (n_in + 3) / 4 * 4;                                                          \
        int32_t sums[MWE_ROWS * MWE_PANEL];                                                      \
        float own[MWE_ROWS];                                                                     \
        for (ptrdiff_t first = 0; first < n; first += MWE_ROWS) {                                \
            int rows = n - first < MWE_ROWS ? (int)(n - first) : MWE_ROWS;                       \
            for (int r = 0; r < rows; r++)                                                       \
                own[r] = mwe_quantise(X + (first + r) * n_in, q + (size_t)r * depth, n_in);      \
            for (int at = 0; at < n_out; at += MWE_PANEL) {                                      \
                int columns = n_out - at < MWE_PANEL ? n_out - at : MWE_PANEL;                   \
                tile(q, W + (size_t)at * depth, sums, depth);                                    \
                for (int r = 0; r < rows; r++) {                                                 \
                    float *__restrict y = Y + (first + r) * n_out + at;                          \
                    const int32_t *s = sums + r * MWE_PANEL;                                     \
                    if (columns == MWE_PANEL)                                                    \
                        for (int c = 0; c < MWE_PANEL; c++)                                      \
                            y[c] = (float)(s[c] - offsets[at + c]) * scales[at + c] * own[r];    \
                    else                                                                         \
                        for (int c = 0; c < columns; c++)                                        \
                            y[c] = (float)(s[c] - offsets[at + c]) * scales[at + c] * own[r];    \
                }                                                                                \
            }                                                                                    \
        }                                                                                        \
    }

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)
#include <immintrin.h>
#define MWE_FOR_AVX2 __attribute__((target("avx2")))
#define MWE_FOR_VNNI __attribute__((target("avx512f,avx512bw,avx512vl,avx512vnni")))

MWE_INLINE int32_t mwe_four(const uint8_t *q) {
    int32_t four;
    memcpy(&four, q, 4);
    return four;
}

/* Four rows and sixteen columns at a time, which is what sixteen registers hold. */
MWE_FOR_AVX2 MWE_INLINE void mwe_tile_avx2(const uint8_t *q, const int8_t *w, int32_t *sums, int depth) {
    const __m256i ones = _mm256_set1_epi16(1);
    for (int row = 0; row < MWE_ROWS; row += 4)
        for (int column = 0; column < MWE_PANEL; column += 16) {
            __m256i total[4][2];
            for (int r = 0; r < 4; r++) total[r][0] = total[r][1] = _mm256_setzero_si256();
            for (int k = 0; k < depth; k += 4) {
                const __m256i *v = (const __m256i *)(w + (size_t)k * MWE_PANEL + 4 * column);
                __m256i left = _mm256_loadu_si256(v), right = _mm256_loadu_si256(v + 1);
#pragma GCC unroll 4
                for (int r = 0; r < 4; r++) {
                    __m256i x = _mm256_set1_epi32(mwe_four(q + (size_t)(row + r) * depth + k));
                    __m256i a = _mm256_madd_epi16(_mm256_maddubs_epi16(x, left), ones);
                    __m256i b = _mm256_madd_epi16(_mm256_maddubs_epi16(x, right), ones);
                    total[r][0] = _mm256_add_epi32(total[r][0], a);
                    total[r][1] = _mm256_add_epi32(total[r][1], b);
                }
            }
            for (int r = 0; r < 4; r++) {
                __m256i *out = (__m256i *)(sums + (row + r) * MWE_PANEL + column);
                _mm256_storeu_si256(out, total[r][0]);
                _mm256_storeu_si256(out + 1, total[r][1]);
            }
        }
}

MWE_FOR_VNNI MWE_INLINE void mwe_tile_vnni(const uint8_t *q, const int8_t *w, int32_t *sums, int depth) {
    __m512i total[MWE_ROWS][2];
    for (int r = 0; r < MWE_ROWS; r++) total[r][0] = total[r][1] = _mm512_setzero_si512();
    for (int k = 0; k < depth; k += 4) {
        const int8_t *v = w + (size_t)k * MWE_PANEL;
        __m512i left = _mm512_loadu_si512(v), right = _mm512_loadu_si512(v + 64);
#pragma GCC unroll 8
        for (int r = 0; r < MWE_ROWS; r++) {
            __m512i x = _mm512_set1_epi32(mwe_four(q + (size_t)r * depth + k));
            total[r][0] = _mm512_dpbusd_epi32(total[r][0], x, left);
            total[r][1] = _mm512_dpbusd_epi32(total[r][1], x, right);
        }
    }
    for (int r = 0; r < MWE_ROWS; r++) {
        _mm512_storeu_si512(sums + r * MWE_PANEL, total[r][0]);
        _mm512_storeu_si512(sums + r * MWE_PANEL + 16, total[r][1]);
    }
}

MWE_FOR_AVX2 static MWE_PRODUCT(mwe_product_avx2, mwe_tile_avx2)
MWE_FOR_VNNI static MWE_PRODUCT(mwe_product_vnni, mwe_tile_vnni)

static int mwe_best_path(void) {
    if (__builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl"))
        return MWE_VNNI;
    return __builtin_cpu_supports("avx2") ? MWE_AVX2 : MWE_PORTABLE;
}
#else
#define mwe_product_avx2 NULL
#define mwe_product_vnni NULL
static int mwe_best_path(void) { return MWE_PORTABLE; }
#endif
