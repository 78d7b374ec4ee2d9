"""What lies between the matrix products, in one pass over the data each."""

from libc.math cimport INFINITY, expf, log
from libc.string cimport memcpy, memset

import numpy

cdef enum:
    BUNDLE = 64


cdef inline int _require(bint condition) except -1:
    if not condition:
        raise ValueError("The model's arrays do not fit together: its files may be damaged")
    return 0


def window(const float[:, ::1] X, const int[::1] sequence, int reach):
    """Each row between the rows `reach` before and after it; zeros outside its sequence."""
    cdef Py_ssize_t i, j, side, n = X.shape[0], width = X.shape[1]
    _require(sequence.shape[0] == n)
    result = numpy.empty((n, 3 * width), dtype=numpy.float32)
    cdef float[:, ::1] out = result
    with nogil:
        for i in range(n):
            for side in range(3):
                j = i + (side - 1) * reach
                if 0 <= j < n and sequence[j] == sequence[i]:
                    memcpy(&out[i, side * width], &X[j, 0], width * sizeof(float))
                else:
                    memset(&out[i, side * width], 0, width * sizeof(float))
    return result


def backprop_window(
    const float[:, ::1] d_out, const int[::1] sequence, int reach, float[:, ::1] dX
):
    """Add the gradient of `window` to `dX`."""
    cdef Py_ssize_t i, j, side, n = dX.shape[0], width = dX.shape[1]
    _require(sequence.shape[0] == d_out.shape[0] == n and d_out.shape[1] == 3 * width)
    with nogil:
        for i in range(n):
            for side in range(3):
                j = i + (side - 1) * reach
                if 0 <= j < n and sequence[j] == sequence[i]:
                    mwe_add(&dX[j, 0], &d_out[i, side * width], width)


def maxout_norm(const float[:, ::1] pieces, const float[::1] bias):
    """The standardised maximum of each row's two halves, and 1 / its standard deviation."""
    cdef Py_ssize_t i, n = pieces.shape[0], width = pieces.shape[1] // 2
    _require(bias.shape[0] == pieces.shape[1] == 2 * width)
    units, scales = numpy.empty((n, width), numpy.float32), numpy.empty(n, numpy.float32)
    cdef float[:, ::1] unit = units
    cdef float[::1] scale = scales
    with nogil:
        for i in range(n):
            scale[i] = mwe_maxout_norm(&pieces[i, 0], &bias[0], &unit[i, 0], width)
    return units, scales


def backprop_maxout_norm(
    float[:, ::1] pieces,
    const float[::1] bias,
    const float[:, ::1] unit,
    const float[::1] scale,
    const float[:, ::1] d_unit,
):
    """Overwrite `pieces` with its gradient."""
    cdef Py_ssize_t i, n = unit.shape[0], width = unit.shape[1]
    _require(pieces.shape[0] == scale.shape[0] == d_unit.shape[0] == n)
    _require(pieces.shape[1] == bias.shape[0] == 2 * width and d_unit.shape[1] == width)
    with nogil:
        for i in range(n):
            mwe_backprop_maxout_norm(
                &pieces[i, 0], &bias[0], &unit[i, 0], &d_unit[i, 0], scale[i], width
            )


def add_maxout_norm(
    float[:, ::1] X,
    const float[:, ::1] pieces,
    const float[::1] bias,
    const float[::1] gain,
    const float[::1] shift,
):
    """Add `maxout_norm(pieces, bias) * gain + shift` to `X`, keeping nothing."""
    cdef Py_ssize_t i, n = X.shape[0], width = X.shape[1]
    _require(pieces.shape[0] == n and pieces.shape[1] == bias.shape[0] == 2 * width)
    _require(gain.shape[0] == shift.shape[0] == width)
    cdef float[::1] unit = numpy.empty(width, numpy.float32)
    with nogil:
        for i in range(n):
            mwe_maxout_norm(&pieces[i, 0], &bias[0], &unit[0], width)
            mwe_add_scaled(&X[i, 0], &unit[0], &gain[0], &shift[0], width)


def dots(const float[:, ::1] X, const float[:, ::1] rows):
    """`X @ rows.T`, for a few rows."""
    cdef Py_ssize_t i
    _require(X.shape[1] == rows.shape[1])
    result = numpy.empty((X.shape[0], rows.shape[0]), numpy.float32)
    cdef float[:, ::1] out = result
    for i in range(X.shape[0]):
        mwe_dots(&X[i, 0], &rows[0, 0], &out[i, 0], rows.shape[0], X.shape[1])
    return result


def best_of(const float[:, :] scores, const float[:, ::1] penalties, const int[::1] kinds):
    """For each row, the column that is highest once `penalties[kinds[row]]` is added."""
    cdef Py_ssize_t i, n = scores.shape[1]
    _require(kinds.shape[0] == scores.shape[0] and penalties.shape[1] == n > 0)
    _require(n == 1 or not scores.shape[0] or scores.strides[1] == sizeof(float))
    result = numpy.empty(scores.shape[0], numpy.intc)
    cdef int[::1] best = result
    for i in range(scores.shape[0]):
        _require(0 <= kinds[i] < penalties.shape[0])
        best[i] = mwe_best(&scores[i, 0], &penalties[kinds[i], 0], n)
    return result


def best_option(
    const float[:, ::1] X,
    const float[:, ::1] weights,
    const float[::1] bias,
    const int[:, :] options,
):
    """For each row, the place of its option that scores highest. They are padded with -1."""
    cdef Py_ssize_t i, k
    cdef float score, top
    _require(options.shape[0] == X.shape[0] and weights.shape[1] == X.shape[1])
    _require(options.shape[1] > 1 and bias.shape[0] == weights.shape[0])
    result = numpy.zeros(X.shape[0], numpy.intc)
    cdef int[::1] best = result
    for i in range(X.shape[0]):
        top = -INFINITY
        for k in range(options.shape[1] if options[i, 1] >= 0 else 0):
            _require(options[i, k] < weights.shape[0])
            if options[i, k] >= 0:
                mwe_dots(&X[i, 0], &weights[options[i, k], 0], &score, 1, X.shape[1])
                if score + bias[options[i, k]] > top:
                    top, best[i] = score + bias[options[i, k]], k
    return result


def likeliest(const float[:, ::1] scores, const unsigned char[::1] needs_majority):
    """Each row's highest column, but a marked one must be likelier than all others together."""
    cdef Py_ssize_t i, k, n = scores.shape[1]
    cdef float total
    _require(needs_majority.shape[0] == n > 0)
    result = numpy.zeros(scores.shape[0], numpy.intc)
    cdef int[::1] best = result
    for i in range(scores.shape[0]):
        for k in range(n):
            if scores[i, k] > scores[i, best[i]]:
                best[i] = k
        total = 0
        for k in range(n if needs_majority[best[i]] else 0):
            total += expf(scores[i, k] - scores[i, best[i]])
        for k in range(n if total > 2 else 0):
            if not needs_majority[k]:
                if needs_majority[best[i]] or scores[i, k] > scores[i, best[i]]:
                    best[i] = k
    return result


def add_rows(float[:, ::1] out, const float[:, ::1] table, const int[:, :] ids):
    """Add to each row of `out` the rows of `table` that `ids` lists; -1 adds nothing."""
    cdef Py_ssize_t i, k
    cdef const float* rows[BUNDLE]
    cdef int n
    _require(ids.shape[0] == out.shape[0] and table.shape[1] == out.shape[1])
    for i in range(ids.shape[0]):
        n = 0
        for k in range(ids.shape[1]):
            if ids[i, k] >= 0:
                _require(ids[i, k] < table.shape[0])
                rows[n] = &table[ids[i, k], 0]
                n += 1
            if n == BUNDLE or k == ids.shape[1] - 1:
                mwe_add_rows(&out[i, 0], rows, n, out.shape[1])
                n = 0


def backprop_add_rows(const float[:, ::1] d_out, float[:, ::1] d_table, const int[:, :] ids):
    cdef Py_ssize_t i, k
    _require(ids.shape[0] == d_out.shape[0] and d_table.shape[1] == d_out.shape[1])
    for i in range(ids.shape[0]):
        for k in range(ids.shape[1]):
            if ids[i, k] >= 0:
                _require(ids[i, k] < d_table.shape[0])
                mwe_add(&d_table[ids[i, k], 0], &d_out[i, 0], d_out.shape[1])


def pool(const float[:, ::1] X, const int[:, ::1] words, const int[::1] slots, int n_slots):
    """For each row of `words` and each slot, the mean of its words' rows of `X`; -1 is no word."""
    result = numpy.zeros((words.shape[0], n_slots * X.shape[1]), numpy.float32)
    _pool(<float*>&X[0, 0], X.shape[0], X.shape[1], words, slots, result, False)
    return result


def backprop_pool(float[:, ::1] d_out, const int[:, ::1] words, const int[::1] slots, dX):
    cdef float[:, ::1] view = dX
    _pool(&view[0, 0], view.shape[0], view.shape[1], words, slots, d_out, True)


cdef int _pool(
    float* X,
    Py_ssize_t n_words,
    Py_ssize_t width,
    const int[:, ::1] words,
    const int[::1] slots,
    float[:, ::1] out,
    bint is_backward,
) except -1:
    cdef Py_ssize_t i, k, first, last, n_columns = words.shape[1]
    cdef float count
    cdef float* total
    _require(slots.shape[0] == n_columns and out.shape[0] == words.shape[0])
    _require(out.shape[1] == (slots[n_columns - 1] + 1) * width)
    for i in range(words.shape[0]):
        first = 0
        while first < n_columns:
            last, count, total = first, 0, &out[i, slots[first] * width]
            while last < n_columns and slots[last] == slots[first]:
                count, last = count + (words[i, last] >= 0), last + 1
            for k in range(first, last):
                if words[i, k] >= 0:
                    _require(words[i, k] < n_words)
                    if is_backward:
                        mwe_add_times(X + words[i, k] * width, total, 1 / count, width)
                    else:
                        mwe_add_times(total, X + words[i, k] * width, 1 / count, width)
            first = last
    return 0


def to_gradient(float[:, :] scores, const int[::1] truths):
    """Overwrite scores with the gradient of their cross-entropy, and return it. -1 is no truth."""
    cdef Py_ssize_t i, n = scores.shape[1]
    cdef double loss = 0
    _require(truths.shape[0] == scores.shape[0] and (n < 2 or scores.strides[1] == sizeof(float)))
    for i in range(scores.shape[0] if n else 0):
        _require(truths[i] < n)
        if truths[i] < 0:
            memset(&scores[i, 0], 0, n * sizeof(float))
        else:
            mwe_softmax(&scores[i, 0], n)
            loss -= log(scores[i, truths[i]])
            scores[i, truths[i]] -= 1
    return loss
