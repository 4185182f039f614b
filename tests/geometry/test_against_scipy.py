"""The package's own small algorithms, which spare a browser the download of SciPy, against SciPy's."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment, lsq_linear
from scipy.spatial import ConvexHull

from dfoedu.geometry import cosine_measure, direction_set, spans_positively
from dfoedu.geometry._hulls import beyond_cone
from dfoedu.geometry._pairing import least_pairing

seeds = st.integers(0, 10**6).map(np.random.default_rng)


@st.composite
def unit_rows(draw, blurs=(0.0, 1e-15, 1e-13, 1e-10, 1e-6, 0.3), spanning=False):
    """Points of a grid, so that many repeat or share a plane; then turned, and moved by a little or a lot."""
    random, n = draw(seeds), draw(st.integers(2, 6))
    rows = random.integers(-1, 2, (draw(st.integers(1, 5 * n)), n)).astype(float)
    rows = rows[rows.any(axis=1)]
    assume(len(rows))
    if spanning:
        rows = random.permutation(np.vstack([rows, direction_set(draw(st.sampled_from(["compass", "minimal"])), n)]))
    if draw(st.booleans()):
        rows = rows @ np.linalg.qr(random.standard_normal((n, n))).Q
    rows += draw(st.sampled_from(blurs)) * random.standard_normal(rows.shape)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


@given(unit_rows(blurs=(0.0, 1e-15, 1e-13, 1e-10, 1e-6, 0.01), spanning=True))
def test_the_cosine_measure_is_the_distance_to_the_nearest_facet_of_qhull(units):
    normals = ConvexHull(units, qhull_options="QJ").equations[:, :-1]  # unjoggled, it refuses points that nearly meet
    assert cosine_measure(units).value == pytest.approx((units @ normals.T).max(axis=0).min(), abs=1e-8)


@given(unit_rows(blurs=(0.0, 0.3)))
def test_any_set_has_the_signed_distance_from_the_origin_to_its_hull(units):
    count, n = units.shape
    weights = lsq_linear(np.vstack([units.T, np.ones(count)]), np.eye(n + 1)[n], (0, np.inf), "bvls", tol=1e-15).x
    expected = -np.linalg.norm(weights @ units) / weights.sum()
    if expected > -1e-9 and np.linalg.matrix_rank(units - units[0], tol=1e-9) == n:
        expected = -ConvexHull(units).equations[:, -1].max()
    measure = cosine_measure(units)
    assert measure.value == pytest.approx(expected, abs=1e-11)
    assert np.linalg.norm(measure.vector) == pytest.approx(1)
    assert spans_positively(units) == (expected > 1e-11)


@pytest.mark.parametrize("tilt", [1e-9, 1e-11, 0, -1e-11, -1e-9])
@pytest.mark.parametrize("n", [2, 3, 6])
def test_a_ring_tilted_below_the_equator_spans_with_the_pole(n, tilt):
    ring = np.insert(direction_set("compass", n - 1), 0, -tilt, axis=1)
    turned = np.vstack([ring, np.eye(n)[0]]) @ np.linalg.qr(np.random.default_rng(n).standard_normal((n, n))).Q
    assert spans_positively(turned) == (tilt > 0)
    assert cosine_measure(turned).value == pytest.approx(tilt, abs=1e-14)


@given(unit_rows(blurs=(0.0, 1e-3, 0.3)), seeds)
def test_the_way_from_a_cone_is_that_of_bounded_least_squares(units, random):
    for target in random.standard_normal((10, units.shape[1])):
        weights, rest = beyond_cone(units, target)
        theirs = lsq_linear(units.T, target, (0, np.inf), "bvls", tol=1e-15)
        assert weights.min() >= 0
        assert weights @ units + rest == pytest.approx(target, abs=1e-8)
        assert -rest == pytest.approx(theirs.fun, abs=1e-8)


@given(seeds, st.sampled_from([10**6, 5, 2, 1]))
def test_the_least_pairing_costs_what_scipys_does(random, levels):
    for n in range(20):
        costs = random.integers(levels, size=(n, n)) / 7  # few levels make many ties
        assert least_pairing(costs) == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def test_the_mathematics_runs_without_scipy():
    program = """
import sys
sys.modules["scipy"] = None
from dfoedu import METHODS, analysis, geometry, minimize, problems
bowl = problems.get("bowl")
for method in METHODS:
    analysis.audit(minimize(bowl, method=method, max_evals=60)).nondegeneracy
assert minimize(bowl, method="fdss", stop="movement").success
print(round(geometry.cosine_measure(geometry.direction_set("compass", 4)).value, 9))
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.stdout == "0.5\n", ran.stderr
