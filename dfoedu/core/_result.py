"""Everything that one run did."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfoedu.core._arrays import Vector
from dfoedu.core._box import Box
from dfoedu.core._step import Sample, Step
from dfoedu.core._table import Summarized, Table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Summarized):
    """`x` and `fun` are the best pair evaluated.

    `status` is "converged" (the only success), "max_evals", "max_iter", "stalled", "unbounded", "stopped" (by the
    callback), "interrupted" or "error".
    """

    x: Vector
    fun: float
    status: str
    message: str
    steps: tuple[Step, ...]
    evaluations: tuple[Sample, ...]
    method: str
    options: Mapping[str, Any]  # the method's keyword arguments, defaults included
    function: Callable[[Vector], Any]
    bounds: Box | None = None  # the corners `lower` and `upper`

    @property
    def success(self) -> bool:
        return self.status == "converged"

    @property
    def nfev(self) -> int:
        return len(self.evaluations)

    @property
    def nit(self) -> int:
        return max(len(self.steps) - 1, 0)

    @property
    def best_values(self) -> Vector:
        """The lowest value so far, after each evaluation."""
        return np.minimum.accumulate([sample.value for sample in self.evaluations])

    def table(self, first: int | None = None, *, vertices: bool = False, digits: int = 5) -> Table:
        """One row a step, for all steps or the `first` few; with `vertices`, the whole iterate-set and its values."""
        steps = self.steps[:first]
        count = max((len(step.iterates) for step in steps), default=0)
        header = [name for i in range(count) for name in (f"y{i}", f"f(y{i})")] if vertices else ["x", "f(x)", "size"]

        def row(k: int, step: Step) -> list[Any]:
            shown = [part for sample in step.iterates for part in sample] if vertices else [*step.best, step.size]
            return [k, step.operation, step.nfev, *shown, *[None] * (len(header) - len(shown))]

        return Table(["step", "operation", "evaluations", *header], map(row, range(len(steps)), steps), digits=digits)

    def _summary(self) -> Table:
        rows = [("x", self.x), ("f(x)", self.fun), ("evaluations", self.nfev), ("iterations", self.nit)]
        return Table([self.method, self.status], [*rows, ("why it ended", self.message)], digits=6)
