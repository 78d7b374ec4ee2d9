"""Building blocks. They run on the CPU, with NumPy's BLAS, whatever the current ops are."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numpy as np
from thinc.api import Model, NumpyOps

from ..arrays import Floats
from . import int8, kernels

Backprop = Callable[[Floats], Floats]
T = TypeVar("T")
# Whether what is being predicted in this thread may use 8-bit products.
uses_int8: ContextVar[bool] = ContextVar("uses_int8", default=False)


class _Derived(dict):
    """What has been worked out from a layer's weights. A copy starts empty."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _Derived, ()


class Layer(Model):
    """thinc updates, loads and swaps weights through `set_param`, which empties `derived`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.derived = _Derived()
        super().__init__(*args, **kwargs)

    def set_param(self, name: str, value: Any) -> None:
        super().set_param(name, value)
        self.derived = _Derived()


def cpu_layer(
    name: str, forward: Callable[..., Any], params: tuple[str, ...], **kwargs: Any
) -> Model:
    return Layer(
        name, forward, params=dict.fromkeys(params), ops=NumpyOps(use_blis=False), **kwargs
    )


def derived(model: Model, key: Hashable, make: Callable[[], T]) -> T:
    """`make()`, kept until the layer's weights change. `Model.copy` gives layers that keep none."""
    kept = getattr(model, "derived", {})
    if key not in kept:
        kept[key] = make()
    return kept[key]  # type: ignore[no-any-return]


@contextmanager
def predicting_in_int8(is_on: bool) -> Iterator[None]:
    token = uses_int8.set(is_on)
    try:
        yield
    finally:
        uses_int8.reset(token)


def times_weights(model: Model, X: Floats, start: int = 0, end: int | None = None) -> Floats:
    """`X @ W`, or some of its columns."""
    if not uses_int8.get():
        return X @ param(model, "W")[:, start:end]
    matrix = derived(model, (start, end), lambda: int8.Matrix(param(model, "W")[:, start:end]))
    return matrix(np.ascontiguousarray(X))


def param(model: Model, name: str) -> Floats:
    return model.get_param(name)  # type: ignore[return-value]


def put(model: Model, **values: np.ndarray) -> None:
    """Set parameters of any shape, and forget gradients of the old shape."""
    for name, value in values.items():
        model.set_param(name, cast(Any, np.ascontiguousarray(value, dtype=np.float32)))
        if model.has_grad(name):
            model.set_grad(name, cast(Any, np.zeros(value.shape, np.float32)))


def accumulate(model: Model, **gradients: np.ndarray) -> None:
    for name, gradient in gradients.items():
        model.inc_grad(name, cast(Any, gradient))


def random_matrix(n_in: int, n_out: int, fan_in: int | None = None) -> np.ndarray:
    return np.random.normal(0, (fan_in or n_in) ** -0.5, (n_in, n_out))


def table_gradient(table: Floats) -> Floats:
    # Not zeros: Adam's moments for unused rows would decay into denormal numbers, on which
    # the processor is many times slower.
    return np.full(table.shape, 1e-15, dtype=np.float32)


def dropout_mask(shape: tuple[int, ...], rate: float) -> Floats:
    # Seeded from NumPy's global generator, which spaCy's seed fixes.
    generator = np.random.default_rng(np.random.randint(2**31))
    kept = generator.integers(0, 2**16, shape, dtype=np.uint16) >= int(rate * 2**16)
    return cast(Floats, kept * np.float32(1 / (1 - rate)))


def MaxoutNorm() -> Model:
    """A two-piece maxout, layer normalisation and dropout."""
    return cpu_layer(
        "maxout_norm", _maxout_norm, ("W", "b", "gain", "shift"), attrs={"dropout_rate": 0.0}
    )


def init_maxout_norm(model: Model, n_in: int, n_out: int, gain: float = 1.0) -> None:
    put(model, W=random_matrix(n_in, 2 * n_out), b=np.zeros(2 * n_out))
    put(model, gain=np.full(n_out, gain), shift=np.zeros(n_out))


def _maxout_norm(model: Model, X: Floats, is_train: bool) -> tuple[Floats, Backprop]:
    W, b, gain, shift = (param(model, name) for name in model.param_names)
    pieces = times_weights(model, X)
    unit, scale = kernels.maxout_norm(pieces, b)
    Y = unit * gain
    Y += shift
    rate = model.attrs["dropout_rate"] if is_train else 0.0
    mask = dropout_mask(Y.shape, rate) if rate else np.float32(1)
    if rate:
        Y *= mask

    def backprop(dY: Floats) -> Floats:
        dY = dY * mask
        accumulate(model, gain=np.einsum("ij,ij->j", dY, unit), shift=dY.sum(axis=0))
        dY *= gain
        kernels.backprop_maxout_norm(pieces, b, unit, scale, dY)
        accumulate(model, W=X.T @ pieces, b=pieces.sum(axis=0))
        return cast(Floats, pieces @ W.T)

    return Y, backprop


def Affine() -> Model:
    return cpu_layer("affine", _affine, ("W", "b"))


def init_affine(model: Model, n_in: int, n_out: int) -> None:
    put(model, W=np.zeros((n_in, n_out)), b=np.zeros(n_out))


def _affine(model: Model, X: Floats, is_train: bool) -> tuple[Floats, Backprop]:
    W = param(model, "W")
    Y = times_weights(model, X)
    Y += param(model, "b")

    def backprop(dY: Floats) -> Floats:
        accumulate(model, W=X.T @ dY, b=dY.sum(axis=0))
        return cast(Floats, dY @ W.T)

    return Y, backprop


def softmax(scores: Floats, valid: np.ndarray | None = None) -> Floats:
    if valid is not None:
        scores = np.where(valid, scores, np.float32(-1e9))
    exps = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -40))
    return cast(Floats, exps / exps.sum(axis=1, keepdims=True))


def cross_entropy(
    scores: Floats, gold: np.ndarray, valid: np.ndarray | None = None
) -> tuple[float, Floats]:
    """The loss and its gradient, where `gold` marks each row's right answers, if any."""
    if not scores.size:
        return 0.0, np.zeros_like(scores)
    probabilities = softmax(scores, valid)
    known = gold.any(axis=1, keepdims=True)
    right = probabilities * gold
    mass = np.where(known, right.sum(axis=1, keepdims=True), np.float32(1))
    return float(-np.log(mass).sum()), (probabilities - right / mass) * known
