"""Converged means a local minimum, and any other ending names its cause."""

import math

import numpy as np
import pytest

from dfoedu import METHODS, Step, minimize, problems
from dfoedu.analysis import audit
from tests import fits

ROSENBROCK = problems.get("rosenbrock").function
every_method = pytest.mark.parametrize("method", METHODS)


def bowl(x):
    return (x[0] - 3) ** 2 + 2 * (x[1] + 1) ** 2


def gives_up(f, x0):
    yield Step.start(f.sample(x0), 1)


@every_method
@pytest.mark.parametrize("f", [lambda x: 1e12 + bowl(x), lambda x: np.float32(1000 + bowl(x))], ids=["1e12", "float32"])
def test_with_too_few_digits_a_run_gets_as_near_as_they_allow_and_says_so(method, f):
    result = minimize(f, (0, 0), method, seed=0)
    assert result.x == pytest.approx([3, -1], abs=0.03)
    assert result.status == "stalled" and "too few digits" in result.message


@pytest.mark.parametrize("decimals", range(-1, 9))
def test_rounded_values_in_a_narrow_valley_give_the_minimum_or_no_success(decimals):
    fit = next(fits.nist())
    result = minimize(lambda b: round(fit(b), decimals), fit.start, "trust-region")
    assert result.x == pytest.approx([238.94, 5.5016e-4], rel=5e-3) if result.success else "digits" in result.message
    assert result.success or decimals < 5


@every_method
def test_a_staircase_is_called_flat(method):
    result = minimize(lambda x: (int(x[0]) - 20) ** 2 + (int(x[1]) - 4) ** 2, (11, 10), method, seed=0)
    assert result.status == "stalled" and "flat at this step" in result.message
    assert not audit(result).trusted


@every_method
def test_noise_is_named(method):
    random = np.random.default_rng(1)
    result = minimize(lambda x: ROSENBROCK(x) * (1 + 0.01 * random.normal()), (-1.2, 1), method, seed=0)
    assert result.status == "stalled" and "noisy" in result.message


@pytest.mark.parametrize("method", ["nelder-mead", "trust-region", "powell", "line-search"])
def test_so_is_noise_that_repeats_itself(method):
    def rough(x):
        return ROSENBROCK(x) + 0.01 * np.random.default_rng(x.view(np.uint64)).normal()

    for k in range(10):  # some of these runs end with probes that rounding can hardly tell apart
        result = minimize(rough, (-1.2 + k / 100, 1), method)
        assert result.status == "stalled" and "noisy" in result.message


@every_method
def test_a_start_in_the_corner_of_a_wall_is_no_minimum(method):
    result = minimize(lambda x: math.inf if (x > 1).any() else x @ x, (1, 1), method, seed=0)
    assert result.success and result.x == pytest.approx([0, 0], abs=1e-5)


@pytest.mark.parametrize("method", ["coordinate-search", "pattern-search", "nelder-mead"])
def test_a_slanting_wall_is_named(method):
    result = minimize(lambda x: bowl(x) if x[0] - x[1] <= 1 else math.nan, (0, 0), method)
    assert result.status == "stalled" and "undefined right beside" in result.message


@every_method
def test_a_saddle_is_left(method):
    result = minimize(lambda x: x[0] * x[1] + (x @ x) ** 2 / 4, (0, 0), method, seed=0)
    assert result.success and result.fun == pytest.approx(-1 / 4)


@pytest.mark.parametrize(
    ("f", "x0"),
    [
        (lambda x: x[0] ** 3 + x[0] ** 4, [0]),
        (lambda x: 1 + x[0] ** 2 - x[1] ** 4 + x[1] ** 6, [0, 0]),
        (lambda x: 1e8 * (x[1] - x[0] ** 2) ** 2 + (x[0] - 1) ** 2, [0.5, 0.25]),
        (lambda x: 1e12 * (x[0] - x[1]) ** 2 + (x[0] + x[1] - 2) ** 2, [3, 3]),
        (lambda x: (x[0] * 1e9) ** 2 + np.sin(x[0] * 1e9), [0]),
        (lambda x: x[0] + x[1] ** 2 if x[0] >= -3e-6 else math.nan, [0, 0]),
    ],
    ids=["inflection", "level saddle", "curved valley", "straight valley", "tiny units", "slope by a wall"],
)
def test_probes_find_the_way_down_where_it_is_hard_to_see(f, x0):
    assert minimize(f, x0, gives_up).steps[1].operation == "way down"


@pytest.mark.parametrize("method", ["nelder-mead", "trust-region", "powell", "vu"])
@pytest.mark.parametrize(
    ("f", "least"),
    [
        (lambda x: np.sum((x - 1) ** 4), 0),
        (lambda x: 1 + np.sum((x - 1) ** 4), 1),
        (lambda x: (x[0] + x[1] - 1) ** 2, 0),
        (lambda x: (x[0] - 1) ** 2, 0),
        (lambda x: max(0, x @ x - 1) ** 2, 0),
        (lambda x: 1e6 + bowl(x), 1e6),
        (lambda x: np.abs(x - 1).sum(), 0),
        (lambda x: 1e6 * (x[0] - x[1]) ** 2 + (x[0] + x[1]) ** 2, 0),
    ],
    ids=["quartic", "raised quartic", "trough", "unused", "level floor", "constant", "kink", "narrow"],
)
def test_a_true_minimum_is_not_doubted(method, f, least):
    result = minimize(f, (2, 3), method)
    assert result.success and result.fun == pytest.approx(least, abs=1e-6, rel=1e-14)


@pytest.mark.parametrize("f", [lambda x: 7, lambda x: 1 - np.exp(-1e4 * (x - 90) ** 2), lambda x: 1 + np.exp(x)])
def test_a_plateau_is_no_success(f):
    result = minimize(f, [0])
    assert result.status == "stalled" and "flat" in result.message


def test_a_rate_so_large_that_it_has_no_effect_is_not_left_there():
    t = np.arange(1, 9)
    y = 3 * (1 - 0.6**t)
    result = minimize(lambda b: np.sum((b[0] * (1 - np.exp(-b[1] * t)) - y) ** 2), (2, 80), "trust-region")
    assert result.success and result.x == pytest.approx([3, -math.log(0.6)])


def test_a_plateau_that_ends_in_overflow_is_no_minimum_at_an_edge():
    result = minimize(lambda x: (x[0] - 1) ** 2 + 1 + np.exp(-100 * x[1]), (0, 9), "trust-region")
    assert result.status == "stalled" and "flat along x[1]" in result.message


@pytest.mark.parametrize("n", [1, 2, 6])
def test_a_confirmation_is_a_step_of_the_run_and_is_cheap(n):
    seen = []
    result = minimize(lambda x: np.cosh(x - 1).sum(), np.zeros(n), "trust-region", callback=seen.append)
    last = result.steps[-1]
    assert (last.operation, last.nfev, last.best.value, seen[-1]) == ("confirm", result.nfev, result.fun, last)
    assert 0 < len(last.trials) == result.nfev - result.steps[-2].nfev <= n * (n + 7) / 2 + 2


def test_an_ending_that_the_budget_leaves_unconfirmed_is_no_success():
    whole = minimize(bowl, (0, 0))
    cut = minimize(bowl, (0, 0), max_evals=whole.nfev - 3)
    assert (cut.status, cut.nfev) == ("max_evals", whole.nfev - 3) and "could not be confirmed" in cut.message


@pytest.mark.parametrize("named", [{"tol": 1e-8}, {"stop": "size-and-spread"}, {"simplex": "axes"}])
def test_a_run_that_names_its_rule_keeps_the_printed_failure(named):
    result = minimize(lambda x: math.inf if (x > 1).any() else x @ x, (1, 1), **named)
    assert result.success and result.x == pytest.approx([1, 1])


def test_a_probe_where_f_cannot_do_its_arithmetic_does_not_end_the_run():
    result = minimize(lambda x: (x[0] - 1) ** 2 + 0 * math.exp(x[1]), (0, 0))
    assert result.x[0] == pytest.approx(1)


def test_a_method_that_always_stops_short_is_told_so():
    result = minimize(lambda x: 1e4 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, (-1.2, 1), gives_up)
    assert result.status == "stalled" and "keeps stopping" in result.message
