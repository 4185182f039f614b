"""Differences of f around one point, after Planiden (2020). No point is evaluated twice."""

import math
from typing import Any

import numpy as np

from dfoedu.core import Matrix, Vector, argument, as_number, show
from dfoedu.problems import Function


class Stencil:
    """The values of f at offsets from x, and the derivatives that they suggest. Give `value` if f(x) is known.

    If f returns a vector, such as the pieces of a maximum, every estimate has one more axis, which comes first.
    Where f is undefined an estimate is NaN, so that a method can come closer and go on; `strict` raises instead.
    """

    def __init__(self, f: Function, x: Vector, value: Any = None, *, strict: bool = False) -> None:
        if not callable(f):
            raise TypeError(f"f must be a function of one vector, but it is {f!r:.80}")
        self.f, self.x, self.strict = f, x, strict
        self._home = (x + 0.0).tobytes()
        self._known: dict[bytes, Any] = {} if value is None else {self._home: value}

    def value(self, offset: Vector | float = 0.0) -> Any:
        """f(x + offset)."""
        point = self.x + offset + 0.0  # adding 0.0 turns −0.0 into 0.0, so equal points have equal bytes
        key = point.tobytes()
        if self.strict and key == self._home and np.count_nonzero(offset):
            raise ValueError(f"the direction {show(offset)} is lost in rounding at x = {show(self.x)}: lengthen it")
        if key not in self._known:
            with np.errstate(all="ignore"):
                self._known[key] = self._checked(self.f(argument(point)), point)
        return self._known[key]

    def _checked(self, returned: Any, point: Vector) -> Any:
        several = isinstance(returned, list | tuple | np.ndarray) and np.ndim(returned) == 1
        value = np.array([as_number(part) for part in returned]) if several else as_number(returned)
        if self.strict and not np.isfinite(value).all():
            advice = "choose another x" if (point == self.x).all() else "shorten or turn the directions"
            raise ValueError(f"f is undefined at {show(point, 6)} (it gave {show(value)}): {advice}")
        return value

    def values(self, offsets: Matrix) -> Any:
        """f at each row of x + offsets, along the last axis. An undefined value is NaN."""
        found = np.array([self.value(offset) for offset in offsets], dtype=float)
        return np.where(np.isfinite(found), found, np.nan).T

    def gradient(self, directions: Matrix, centered: bool = False) -> Any:
        """The shortest g that fits d·g to the rise of f along every direction d, in least squares."""
        if centered:
            rises = (self.values(directions) - self.values(-directions)) / 2
        else:
            rises = -self.values(0 * directions[:1]) + self.values(directions)
        return rises @ np.linalg.pinv(directions).T

    def nested_hessian(self, S: Matrix, T: Matrix) -> Any:
        """The simplex gradient along S of the simplex gradient along T."""
        origin = np.zeros_like(S[:1])
        sums = (np.vstack([origin, S])[:, None] + np.vstack([origin, T])).reshape(-1, len(self.x))
        table = self.values(_merged(sums))
        table = table.reshape(*table.shape[:-1], len(S) + 1, len(T) + 1)  # f(x + s + t), from s = t = 0
        return np.linalg.pinv(S) @ _from_first(_from_first(table, -1), -2) @ np.linalg.pinv(T).T

    def frobenius_hessian(self, directions: Matrix) -> Any:
        """The H of least Frobenius norm that fits dᵀHd to the second difference of f along every direction d."""
        bends = -2 * self.values(0 * directions[:1]) + self.values(directions) + self.values(-directions)
        # With unit directions, the pseudoinverse cannot mistake a short one for rounding.
        lengths = np.array([math.hypot(*d) or 1.0 for d in directions])
        squares = np.array([np.outer(d, d).ravel() for d in directions / lengths[:, None]])
        return (bends / lengths**2 @ np.linalg.pinv(squares).T).reshape(*bends.shape[:-1], len(self.x), len(self.x))


def _from_first(table: Any, axis: int) -> Any:
    first, rest = np.split(table, [1], axis)
    return rest - first


def _merged(offsets: Matrix) -> Matrix:
    """The offsets, with those that differ only by rounding, such as s + (t − s) and t, made identical."""
    scale = np.abs(offsets).max(axis=0)
    keys = np.round(offsets / np.where(scale > 0, scale, 1), 12) + 0.0
    first: dict[bytes, Vector] = {}
    return np.array([first.setdefault(key.tobytes(), offset) for key, offset in zip(keys, offsets)])
