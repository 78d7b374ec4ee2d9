"""`spacy_mwe.WarmupLinear.v1`: a learning rate whose end can be `${training.max_steps}`."""

from typing import Any

from thinc.api import constant, warmup_linear


def make_schedule(initial_rate: float, warmup_steps: int, total_steps: int | str) -> Any:
    # `resume_training` leaves a reference unresolved. A loop of the user's has no last step.
    if isinstance(total_steps, str) or total_steps < 1:
        return constant(initial_rate / 10)
    return warmup_linear(initial_rate, warmup_steps, total_steps)
