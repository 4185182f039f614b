"""Two questions about the hulls of some rows: the way from their cone to a point, and the nearest face from inside."""

import itertools

import numpy as np
from numpy.typing import NDArray

from dfoedu.core import Matrix, Vector

ON_THE_FACE = 1e-14  # a unit vector that is no farther beyond a face lies on it, but for rounding


def beyond_cone(units: Matrix, target: Vector) -> tuple[Vector, Vector]:
    """The weights w ≥ 0 that bring Σ wᵢuᵢ nearest to the target, and what is left of it (Lawson and Hanson's method).

    It is Wolfe's method for a cone: take in the row that points most nearly along the rest, fit by least squares, and
    stop short where a weight would turn negative.
    """
    weights, rest = np.zeros(len(units)), target
    for _ in range(50 * len(units)):
        used = weights > 0
        pull = np.where(used, 0, units @ rest)
        if pull.max() <= ON_THE_FACE * np.linalg.norm(rest) or np.linalg.norm(rest) <= ON_THE_FACE * weights.sum():
            break
        used[pull.argmax()] = True
        fitted, rest = _fit(units, used, target)
        while (negative := np.flatnonzero(fitted < 0)).size:
            shares = weights[negative] / (weights - fitted)[negative]
            weights = np.maximum(weights + shares.min() * (fitted - weights), 0)
            used[negative[shares.argmin()]] = False
            fitted, rest = _fit(units, used, target)
        weights = fitted
    return weights, rest


def _fit(units: Matrix, used: NDArray[np.bool_], target: Vector) -> tuple[Vector, Vector]:
    """Least squares by the used rows. Taken from Q, the rest is normal to them even when the weights are huge."""
    Q, R = np.linalg.qr(units[used].T, mode="complete")
    k, weights = used.sum(), np.zeros(len(units))
    weights[used] = np.linalg.solve(R[:k], target @ Q[:, :k])
    return weights, Q[:, k:] @ (target @ Q[:, k:])


def nearest_face(units: Matrix) -> Vector:
    """The unit normal of the face of the convex hull that is nearest to the origin, which must be inside.

    A simplex of the rows grows, always by the row farthest beyond its own nearest face, until there is no such row.
    A face is n corners and a plane (normal, distance), which gives the height of x above it as plane·(x, −1).
    """
    lifted = np.column_stack([units, -np.ones(len(units))])
    start = _wide_simplex(lifted)
    corners = np.array([np.delete(start, i) for i in range(len(start))])
    planes = _normalized(-np.linalg.inv(lifted[start]).T)
    for _ in range(len(units)):
        nearest = planes[planes[:, -1].argmin()]
        heights = lifted @ nearest
        heights[corners.ravel()] = 0
        if heights.max() <= ON_THE_FACE:
            break
        new = int(heights.argmax())
        corners, planes = _grown(corners, planes, new, planes @ lifted[new])
    return nearest[:-1]


def _wide_simplex(lifted: Matrix) -> list[int]:
    """As many rows as there are columns, each as far as can be from the span of those before."""
    chosen, rest = [], lifted
    for _ in range(lifted.shape[1]):
        chosen.append(int(np.linalg.norm(rest, axis=1).argmax()))
        axis = rest[chosen[-1]]
        rest = rest - np.outer(rest @ axis, axis) / (axis @ axis)
    return sorted(chosen)


def _grown(corners: Matrix, planes: Matrix, new: int, heights: Vector) -> tuple[Matrix, Matrix]:
    """The faces that the new row is above give way to faces that join it to their rim."""
    n = corners.shape[1]
    covered = heights > ON_THE_FACE / 2
    # A ridge is a face less one corner. Each belongs to two faces, so sorting the ridges pairs the neighbours.
    ridges = corners[:, list(itertools.combinations(range(n), n - 1))].reshape(-1, n - 1)
    pairs = np.lexsort(ridges.T).reshape(-1, 2)
    rim = pairs[covered[pairs // n].sum(axis=1) == 1]
    a, b = rim.T // n
    # The plane through a ridge and the new row is a mixture of the two that meet there.
    sizes = np.abs(heights)[:, None]
    joining = _normalized(sizes[b] * planes[a] + sizes[a] * planes[b])
    joined = np.sort(np.insert(ridges[rim[:, 0]], 0, new, axis=1))
    return np.vstack([corners[~covered], joined]), np.vstack([planes[~covered], joining])


def _normalized(planes: Matrix) -> Matrix:
    return planes / np.linalg.norm(planes[:, :-1], axis=1, keepdims=True)
