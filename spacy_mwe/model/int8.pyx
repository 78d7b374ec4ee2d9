"""A weight matrix in 8-bit integers. int8.h has the products, and explains the layout.

The portable path gives BLAS the same integers as floats, in which their sums are exact too.
"""

from libc.stdint cimport int8_t, int32_t, uint8_t

import os

import numpy

ctypedef void (*Product)(
    const float*, const int8_t*, const float*, const int32_t*, float*, uint8_t*, ptrdiff_t, int, int
) noexcept nogil

cdef extern from "int8.h" nogil:
    enum: MWE_PANEL, MWE_ROWS
    int mwe_best_path()
    float mwe_quantise(const float* x, uint8_t* q, int n)
    Product mwe_product_avx2
    Product mwe_product_vnni

_NAMES = ("portable", "avx2", "vnni")
# The paths that this processor has, the fastest last.
PATHS = _NAMES[: mwe_best_path() + 1]


def default_path():
    """The fastest, or at most the one that SPACY_MWE_INSTRUCTIONS names."""
    limit = os.environ.get("SPACY_MWE_INSTRUCTIONS") or _NAMES[2]
    if limit not in _NAMES:
        raise ValueError(f"SPACY_MWE_INSTRUCTIONS is {limit!r}; use one of {', '.join(_NAMES)}")
    return PATHS[min(_NAMES.index(limit), len(PATHS) - 1)]


cdef class Matrix:
    """Calling it on `X` gives nearly `X @ W`."""

    cdef const int8_t[::1] panels
    cdef const float[::1] scales
    cdef const int32_t[::1] offsets
    cdef int n_in, n_out
    cdef Product product
    cdef object as_floats

    def __init__(self, W, path=None):
        cdef int number = PATHS.index(path or default_path())
        self.product = mwe_product_avx2 if number == 1 else mwe_product_vnni
        self.n_in, self.n_out = W.shape
        scales = numpy.abs(W).max(axis=0, initial=1e-20) / 63
        padding = (0, -self.n_in & 3), (0, -self.n_out & (MWE_PANEL - 1))
        whole = numpy.pad(numpy.rint(W / scales).astype(numpy.int8), padding)
        self.scales = numpy.pad(scales.astype(numpy.float32), padding[1])
        if not number:
            self.as_floats = whole[: self.n_in, : self.n_out].astype(numpy.float32)
        # Each sum starts from these, which take the inputs' 128 out again.
        self.offsets = -128 * whole.sum(axis=0, dtype=numpy.int32)
        blocks = whole.reshape(len(whole) // 4, 4, whole.shape[1] // MWE_PANEL, MWE_PANEL)
        # A load that crosses a cache line costs two.
        space = numpy.empty(whole.size + 64, numpy.int8)
        aligned = space[-space.ctypes.data % 64 :][: whole.size]
        aligned[:] = blocks.transpose(2, 0, 3, 1).ravel()
        self.panels = aligned

    def __call__(self, const float[:, ::1] X):
        if X.shape[1] != self.n_in:
            raise ValueError("The model's arrays do not fit together: its files may be damaged")
        if self.as_floats is not None:
            return self._through_blas(X)
        result = numpy.empty((X.shape[0], self.n_out), numpy.float32)
        cdef float[:, ::1] Y = result
        cdef uint8_t[::1] rows = numpy.zeros(MWE_ROWS * (self.n_in + 3), numpy.uint8)
        with nogil:
            self.product(
                &X[0, 0],
                &self.panels[0],
                &self.scales[0],
                &self.offsets[0],
                &Y[0, 0],
                &rows[0],
                X.shape[0],
                self.n_in,
                self.n_out,
            )
        return result

    cdef _through_blas(self, const float[:, ::1] X):
        cdef uint8_t[:, ::1] rows = numpy.empty((X.shape[0], self.n_in), numpy.uint8)
        cdef float[::1] scales = numpy.empty(X.shape[0], numpy.float32)
        cdef Py_ssize_t i
        for i in range(X.shape[0]):
            scales[i] = mwe_quantise(&X[i, 0], &rows[i, 0], self.n_in)
        result = numpy.subtract(rows, 128, dtype=numpy.float32) @ self.as_floats
        result *= self.scales[: self.n_out]
        result *= numpy.asarray(scales)[:, None]
        return result
