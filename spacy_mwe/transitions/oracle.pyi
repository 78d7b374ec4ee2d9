from .machine import Policy
from .plan import Plan

class Oracle(Policy):
    history: list[tuple[int, int]] | None
    def __init__(self, plan: Plan, record: bool = ...) -> None: ...
