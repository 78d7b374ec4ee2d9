"""Apply the gradients, at a rate of its own for each parameter."""

from collections.abc import Callable
from typing import Any, cast

from thinc.api import Model, Optimizer


def finish_update(model: Model, optimizer: Optimizer, rate_of: Callable[[str], float]) -> None:
    def update(key: tuple[int, str], weights: Any, gradient: Any) -> Any:
        # A new label has widened these weights since the optimizer last saw them.
        for name in ("mom1", "mom2", "averages"):
            memory = getattr(optimizer, name, None) or {}
            if key in memory and memory[key].size != weights.size:
                del memory[key]
        rate = rate_of(key[1])
        scale = {} if rate == 1 else {"lr_scale": rate}
        return optimizer(key, weights, gradient, **scale)

    model.finish_update(cast(Any, update))
