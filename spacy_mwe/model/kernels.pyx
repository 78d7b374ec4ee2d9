"""What lies between the matrix products, in one pass over the data each."""

from libc.string cimport memcpy, memset

import numpy


cdef int _require(bint condition) except -1:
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


def add_rows(float[:, ::1] out, const float[:, ::1] table, const int[:, :] ids):
    """Add to each row of `out` the rows of `table` that `ids` lists; -1 adds nothing."""
    cdef Py_ssize_t i, k
    _require(ids.shape[0] == out.shape[0] and table.shape[1] == out.shape[1])
    for i in range(ids.shape[0]):
        for k in range(ids.shape[1]):
            if ids[i, k] >= 0:
                _require(ids[i, k] < table.shape[0])
                mwe_add(&out[i, 0], &table[ids[i, k], 0], out.shape[1])


def backprop_add_rows(const float[:, ::1] d_out, float[:, ::1] d_table, const int[:, :] ids):
    cdef Py_ssize_t i, k
    _require(ids.shape[0] == d_out.shape[0] and d_table.shape[1] == d_out.shape[1])
    for i in range(ids.shape[0]):
        for k in range(ids.shape[1]):
            if ids[i, k] >= 0:
                _require(ids[i, k] < d_table.shape[0])
                mwe_add(&d_table[ids[i, k], 0], &d_out[i, 0], d_out.shape[1])
