"""The runs of many methods on many problems: doing them, and scoring them."""

import math
import os
import warnings
from collections.abc import Generator
from concurrent.futures import Executor, Future, as_completed
from typing import Self

import numpy as np

from dfoedu.analysis._csv import write_csv
from dfoedu.analysis._trial import Run, Trial
from dfoedu.core import Summarized, Table, Vector, in_range

QUIET_SECONDS = 1.0  # a study that is over sooner shows no progress bar


class Study(Summarized):
    """What `compare` returns. A *case* is one problem with one seed, and counts once every method has had its run."""

    def __init__(self, trials: list[Trial], starts: dict[str, float], budget: int) -> None:
        self._trials, self._starts, self.budget = trials, starts, budget
        self._finished: dict[int, Run] = {}
        self._problems = {trial.name: trial.problem for trial in trials}
        self.methods = tuple(dict.fromkeys(trial.label for trial in trials))

    @property
    def runs(self) -> tuple[Run, ...]:
        """The finished runs, by problem, then seed, then method."""
        return tuple(self._finished[k] for k in sorted(self._finished))

    @property
    def complete(self) -> bool:
        return len(self._finished) == len(self._trials)

    def resume(self, *, executor: Executor | None = None, progress: bool = True) -> Self:
        """Do the runs that are still missing."""
        from tqdm.auto import tqdm

        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise TypeError(f"executor must be like ProcessPoolExecutor(), but it is {executor!r:.80}")
        if executor is not None and hasattr(executor, "get_executor"):  # a Dask client, whose own futures are not ours
            executor = executor.get_executor(pure=False)
        missing = [k for k in range(len(self._trials)) if k not in self._finished]
        work = self._run_here(missing) if executor is None else self._run_on(executor, missing)
        try:
            with tqdm(total=len(missing), unit="run", delay=QUIET_SECONDS, leave=False, disable=not progress) as bar:
                for _ in work:
                    bar.update()
        except KeyboardInterrupt:
            work.close()
            self._warn("the study was interrupted")
        return self

    def _run_here(self, missing: list[int]) -> Generator[None, None, None]:
        for k in missing:
            self._finished[k] = self._trials[k]()
            yield

    def _run_on(self, executor: Executor, missing: list[int]) -> Generator[None, None, None]:
        """A Trial catches its method's errors, so one that arrives here is the executor's, and blames no method."""
        futures: dict[Future[Run], int] = {}
        trouble = None
        try:
            for k in missing:
                futures[executor.submit(self._trials[k])] = k
            for future in as_completed(futures):
                try:
                    self._finished[futures[future]] = future.result()
                except Exception as error:
                    trouble = trouble or error
                yield
        except Exception as error:
            trouble = error
        finally:
            for future, k in futures.items():
                if not future.cancel() and future.done() and future.exception() is None:
                    self._finished[k] = future.result()
        if trouble is not None:
            self._warn(
                f"the executor failed with {trouble!r} (a process pool needs methods and problems that it can import: "
                "no lambdas, and nothing defined in a notebook)"
            )

    def _warn(self, cause: str) -> None:
        kept = f"{len(self._finished)} of {len(self._trials)} runs are finished and kept"
        warnings.warn(f"{cause}; {kept}, and the study's resume() does the rest", RuntimeWarning, stacklevel=3)

    def _cases(self) -> list[list[Run]]:
        count = len(self.methods)
        blocks = (range(first, first + count) for first in range(0, len(self._trials), count))
        cases = [[self._finished[k] for k in block] for block in blocks if all(k in self._finished for k in block)]
        if not cases:
            raise ValueError("no problem has been tried by all the methods yet: call the study's resume()")
        return cases

    def _spans(self) -> dict[str, tuple[float, float]]:
        """For each problem f(x0) and f*: its minimum, or if that is not known the least finite value of any run."""
        lowest = dict(self._starts)
        for run in self._finished.values():
            lowest[run.problem] = float(run.values[np.isfinite(run.values)].min(initial=lowest[run.problem]))
        known = {name: problem.minimum for name, problem in self._problems.items() if problem.minimum is not None}
        return {name: (self._starts[name], least) for name, least in (lowest | known).items()}

    def _targets(self, tau: float) -> dict[str, float]:
        tau = in_range(tau, "tau", 0, 1)
        return {name: least + tau * (start - least) for name, (start, least) in self._spans().items()}

    @property
    def dimensions(self) -> list[int]:
        """The number of variables in each case."""
        return [len(runs[0].x) for runs in self._cases()]

    def costs(self, tau: float = 1e-3) -> dict[str, Vector]:
        """For each method, the evaluations that it needed in each case to reach f ≤ f* + τ(f(x0) − f*), or ∞."""
        targets = self._targets(tau)
        table = np.array([[run.cost(targets[run.problem]) for run in runs] for runs in self._cases()])
        return dict(zip(self.methods, table.T))

    def table(self, tau: float = 1e-3) -> Table:
        """One row for each finished run. The cost is blank if the run did not solve its problem to accuracy τ."""
        targets = self._targets(tau)
        rows = []
        for run in self.runs:
            cost = run.cost(targets[run.problem])
            figures = [run.fun, run.nfev, int(cost) if cost < math.inf else None]
            rows.append([run.problem, len(run.x), run.seed, run.method, run.status, *figures, run.message])
        header = ["problem", "n", "seed", "method", "status", "f", "evaluations", f"cost at tau={tau:g}", "message"]
        return Table(header, rows)

    def to_csv(self, path: str | os.PathLike[str], tau: float = 1e-3) -> None:
        """Save `table(tau)`. Text that a spreadsheet would take for a formula or a number gets a leading apostrophe."""
        write_csv(self.table(tau), path)

    def _summary(self) -> Table:
        targets, rows = self._targets(1e-3), []
        for method in self.methods:
            runs = [run for run in self.runs if run.method == method]
            errors = [f"{run.problem}: {run.message}" for run in runs if run.status == "error"]
            solved = sum(run.cost(targets[run.problem]) < math.inf for run in runs)
            planned = len(self._trials) // len(self.methods)
            rows.append([method, f"{len(runs)} of {planned}", solved, len(errors), next(iter(errors), "")])
        return Table(["method", "runs", "solved at τ = 0.001", "errors", "first error"], rows)
