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
    /* Without their signs, floats compare as their bits do, and integers have less latency. */
    int32_t highest = 0;
    for (int i = 0; i < n; i++) {
        int32_t bits;
        memcpy(&bits, x + i, sizeof bits);
        bits &= INT32_MAX;
        highest = bits > highest ? bits : highest;
    }
    float top;
    memcpy(&top, &highest, sizeof top);
    top = top > 1e-20f ? top : 1e-20f;
    float factor = 127 / top;
    for (int i = 0; i < n; i++) q[i] = (uint8_t)((int)(x[i] * factor + 128.5f));
    return top / 127;
}

/* Where a tile of MWE_ROWS rows and one panel goes, and what turns its sums into floats. */
typedef struct {
    float *y;
    ptrdiff_t stride;
    const int32_t *offsets;
    const float *scales, *row_scales;
} mwe_target;

/* `depth` is a multiple of four. A tile that overhangs the result goes by way of `spare`. */
#define MWE_PRODUCT(name, tile)                                                                  \
    void name(const float *X, const int8_t *W, const float *scales, const int32_t *offsets,      \
              float *__restrict Y, uint8_t *q, ptrdiff_t n, int n_in, int n_out) {               \
        int depth = (n_in + 3) / 4 * 4;                                                          \
        float spare[MWE_ROWS * MWE_PANEL], own[MWE_ROWS] = {0};                                  \
        for (ptrdiff_t first = 0; first < n; first += MWE_ROWS) {                                \
            int rows = n - first < MWE_ROWS ? (int)(n - first) : MWE_ROWS;                       \
            for (int r = 0; r < rows; r++)                                                       \
                own[r] = mwe_quantise(X + (first + r) * n_in, q + (size_t)r * depth, n_in);      \
            for (int at = 0; at < n_out; at += MWE_PANEL) {                                      \
                int columns = n_out - at < MWE_PANEL ? n_out - at : MWE_PANEL;                   \
                int fits = rows == MWE_ROWS && columns == MWE_PANEL;                             \
                float *y = Y + first * n_out + at;                                               \
                mwe_target to = {fits ? y : spare, fits ? n_out : MWE_PANEL, offsets + at,       \
                                 scales + at, own};                                              \
                tile(q, W + (size_t)at * depth, depth, to);                                      \
                for (int r = 0; !fits && r < rows; r++)                                          \
                    memcpy(y + (size_t)r * n_out, spare + r * MWE_PANEL, columns * sizeof *y);   \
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
MWE_FOR_AVX2 MWE_INLINE void mwe_tile_avx2(const uint8_t *q, const int8_t *w, int depth, mwe_target to) {
    const __m256i ones = _mm256_set1_epi16(1);
    for (int row = 0; row < MWE_ROWS; row += 4)
        for (int column = 0; column < MWE_PANEL; column += 16) {
            __m256i total[4][2];
            const __m256i *offsets = (const __m256i *)(to.offsets + column);
            for (int i = 0; i < 8; i++) total[i / 2][i % 2] = _mm256_loadu_si256(offsets + i % 2);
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
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++) {
                int r = row + i / 2, c = column + i % 2 * 8;
                __m256 y = _mm256_cvtepi32_ps(total[i / 2][i % 2]) * _mm256_loadu_ps(to.scales + c);
                _mm256_storeu_ps(to.y + r * to.stride + c, y * _mm256_set1_ps(to.row_scales[r]));
            }
        }
}

MWE_FOR_VNNI MWE_INLINE void mwe_tile_vnni(const uint8_t *q, const int8_t *w, int depth, mwe_target to) {
    __m512i total[MWE_ROWS][2];
#pragma GCC unroll 16
    for (int i = 0; i < 2 * MWE_ROWS; i++) total[i / 2][i % 2] = _mm512_loadu_si512(to.offsets + i % 2 * 16);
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
#pragma GCC unroll 16
    for (int i = 0; i < 2 * MWE_ROWS; i++) {
        int r = i / 2, c = i % 2 * 16;
        __m512 y = _mm512_cvtepi32_ps(total[r][i % 2]) * _mm512_loadu_ps(to.scales + c);
        _mm512_storeu_ps(to.y + r * to.stride + c, y * _mm512_set1_ps(to.row_scales[r]));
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
