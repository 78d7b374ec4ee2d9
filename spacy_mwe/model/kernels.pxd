cdef extern from "kernels.h" nogil:
    float mwe_maxout_norm(const float* pieces, const float* bias, float* unit, int n)
    void mwe_backprop_maxout_norm(
        float* pieces, const float* bias, const float* unit, const float* d_unit, float scale, int n
    )
    void mwe_add_scaled(float* out, const float* unit, const float* gain, const float* shift, int n)
    void mwe_add(float* out, const float* row, int n)
    void mwe_add_times(float* out, const float* row, float factor, int n)
    void mwe_softmax(float* scores, int n)
    void mwe_add_rows(float* out, const float** rows, int n_rows, int n)
    void mwe_score_moves(
        float* hidden, const float* weights, const float* bias, int valid, float* scores, int n
    )
    void mwe_dots(const float* x, const float* rows, float* out, int n_rows, int n)
    int mwe_best(const float* scores, const float* penalties, int n)
