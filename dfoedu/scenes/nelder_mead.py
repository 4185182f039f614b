"""Nelder–Mead: a whole run, and its operations on one triangle."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dfoedu.core import Result, Step, show
from dfoedu.drawing import Arrow, Field, Frame, Line, Mark, Path, Points, Polygon, Scene, View
from dfoedu.geometry import volume
from dfoedu.scenes._parts.shapes import heights, rectangle
from dfoedu.scenes._parts.tetrahedra import with_tetrahedra
from dfoedu.scenes._parts.words import contrast
from dfoedu.scenes._runs.errors import convergence_strip
from dfoedu.scenes._runs.general import run_scene, step_of
from dfoedu.scenes._runs.maps import landscape
from dfoedu.scenes._runs.shot import Shot
from dfoedu.solve import minimize

__all__ = ["decision", "in_space", "operations", "scene", "stopping"]

OUTLINE = (
    "Sort the vertices by f",
    "Reflect the worst one",
    "Beats the best: try to expand",
    "Beats only worst: contract outside",
    "Beats none: contract inside",
    "Contraction fails: shrink",
)
COLORS = {
    "reflect": "blue",
    "expand": "green",
    "outside contraction": "orange",
    "inside contraction": "purple",
    "shrink": "red",
}


def scene(result: Result, **options: Any) -> Scene:
    """A run, with every earlier simplex left faintly behind. The options are those of `run_scene`."""
    built = run_scene(result, functools.partial(_describe, result), outline=OUTLINE, _lengths=False, **options)
    return with_ghosts(built, result)


def in_space(result: Result, **options: Any) -> Scene:
    """A run in three variables, with its tetrahedra in space."""
    options = {"strips": {"volume": [step.size for step in result.steps]}} | options
    return with_tetrahedra(scene, "nelder-mead", result, options)


def with_ghosts(built: Scene, result: Result) -> Scene:
    """The scene of a run in the plane, with the earlier triangles drawn faintly in its overview."""
    if len(result.x) != 2 or not result.steps:
        return built
    loops = [[*np.resize(step.points, (4, 2)), (np.nan, np.nan)] for step in result.steps[:500]]
    ghosts = Path(np.array(loops).reshape(-1, 2), color="blue", width=1, opacity=0.45, magnified=False)
    ghosts.reveal = [5 * min(step_of(frame), len(loops)) for frame in built.frames]
    built.views["overview"].marks = [ghosts, *built.views["overview"].marks]
    return built


def _describe(result: Result, before: Step, step: Step) -> Shot:
    old = before.points
    if step.outcome == "start":
        return first_shot(step, "The last is the worst, so it is the first to move.")
    caption, lines = _reason(result.options["variant"], before, step)
    kept = [trial for trial in step.trials if any(trial is vertex for vertex in step.iterates)]
    moved = [*old[: len(old) - len(kept)], *(trial.x for trial in kept)]
    names = ["r", "e" if 2 in lines else "c"]
    centroid = old[:-1].mean(axis=0)
    farthest = step.trials[1 if 2 in lines else 0]
    details: list[Mark] = [
        Polygon(old, color="grey", fill=0, dashed=True, width=1.5, label="before"),
        Path([old[-1], farthest.x], width=1, opacity=0.6),
        Points(centroid, size=2.5),
        Points(old, color="grey", size=4, tags=ranks(len(old))),
    ]
    for trial, name in zip(step.trials, names + [""] * len(old)):
        if any(trial is vertex for vertex in kept):
            details.append(Points(trial.x, color="green", size=6, tags=[name], label="accepted"))
        else:
            details.append(Points(trial.x, color="red", shape="cross", tags=[name], label="rejected"))
    marks = [Polygon(moved, were=old, color="blue")]
    focus = np.vstack([old, *(trial.x for trial in step.trials)])
    return Shot(caption, marks, details, lines=lines, color=COLORS[step.operation], focus=focus)


def first_shot(step: Step, remark: str) -> Shot:
    points, count = step.points, len(step.iterates)
    caption = f"The {count} vertices have f = {', '.join(contrast(*step.values[:8]))}{'…' * (count > 8)}. {remark}"
    corners = Points(points, color="blue", tags=ranks(count))
    return Shot(caption, [Polygon(points, color="blue", label="simplex")], [corners], lines=[0], focus=points)


def ranks(count: int) -> list[str]:
    return ["best", *[""] * (count - 2), "worst"]


def _reason(variant: str, before: Step, step: Step) -> tuple[str, list[int]]:
    """Why the step went as it did, and the lines of the outline that it passed."""
    best, next_worst, worst = before.best, before.iterates[-2], before.iterates[-1]
    reflected, second = step.trials[0], step.trials[:2][-1]
    b, n, w, r, s = contrast(*(sample.value for sample in (best, next_worst, worst, reflected, second)))
    if reflected.value < best.value:
        opening = f"The reflection has f(r) = {r}, which beats the best vertex, {b}"
        if variant == "restricted":
            return f"{opening}. This variant never expands, so keep r.", [0, 1]
        rival = "the best vertex" if variant == "1965" else "r"
        verdict = f"beats {rival}, so keep e" if step.operation == "expand" else f"does not beat {rival}, so keep r"
        return f"{opening}, so try farther out. The expansion has f(e) = {s}, which {verdict}.", [0, 1, 2]
    if step.operation == "reflect":
        return f"The reflection has f(r) = {r}: it beats the second worst, {n}, but not the best, {b}. Keep r.", [0, 1]
    outside, failed = reflected.value < worst.value, step.operation == "shrink"
    if outside:
        text = f"The reflection has f(r) = {r}, which beats only the worst vertex, {w}, so pull it back. "
        text += f"The outside contraction has f(c) = {s}, which is {'worse' if failed else 'no worse'} than r"
    else:
        text = f"The reflection has f(r) = {r}, which does not even beat the worst vertex, {w}, so look inside. "
        text += f"The inside contraction has f(c) = {s}, which {'does not either' if failed else 'does'}"
    text += ": shrink towards the best vertex." if failed else ", so keep c."
    return text, [0, 1, 3 if outside else 4, *[5] * failed]


def operations(
    triangle: ArrayLike, reflection: float = 1.0, expansion: float = 2.0, contraction: float = 0.5, shrink: float = 0.5
) -> Scene:
    """The five operations on a triangle whose rows are best, second worst, worst (Heeman 2023, Figure 3.1)."""
    y = np.array(triangle, dtype=float)
    centroid, area = y[:2].mean(axis=0), volume(y)
    taus = dict(zip(COLORS, (reflection, reflection * expansion, contraction * reflection, -contraction)))
    places = {name: centroid + tau * (centroid - y[2]) for name, tau in taus.items()}
    after = {name: np.array([y[0], y[1], place]) for name, place in places.items()}
    after["shrink"] = y[0] + shrink * (y - y[0])
    shared: list[Mark] = [
        Line(centroid, centroid - y[2], color="grey", width=1),
        Polygon(y, color="grey", fill=0.12),
        Points(y, tags=["best", "second worst", "worst"], size=7),
        Points(centroid, size=4, tags=["centroid"]),
        *(Points(place, color=COLORS[name], size=6, label=name) for name, place in places.items()),
    ]
    every = [Polygon(after[name], color=COLORS[name], fill=0.05, dashed=name == "shrink") for name in COLORS]
    every[-1].label = "shrink"
    overview = "Four candidates lie on one line, from the worst vertex through the centroid of the other two."
    frames = [Frame({"plane": every}, f"{overview} The triangle has area {show(area, 3)}.", heading="All five")]
    for name, vertices in after.items():
        if name == "shrink":
            caption = f"Only the best vertex stays. The area is multiplied by σ² = {show(shrink**2, 3)}"
            caption += f", to {show(volume(vertices), 3)}, and two new vertices must be evaluated."
        else:
            caption = f"The worst vertex moves to {show(places[name].round(2))}, with τ = {show(taus[name], 3)}. "
            caption += f"The area is multiplied by |τ|, from {show(area, 3)} to {show(volume(vertices), 3)}."
        arrows = [Arrow(a, b, color=COLORS[name]) for a, b in zip(y, vertices) if (a != b).any()]
        marks = [Polygon(vertices, were=y, color=COLORS[name], fill=0.3, width=3), *arrows]
        frames.append(Frame({"plane": marks}, caption, heading=name.capitalize(), color=COLORS[name]))
    summary = "areas " + ", ".join(show(volume(vertices), 3) for vertices in (y, *after.values()))
    view = View(shared, (-3.6, 6.6, -2, 2))
    return Scene({"plane": view}, frames, height=360, title="The five operations", summary=summary, poster=0)


def decision(f: Callable[[Any], Any], triangle: ArrayLike, **options: Any) -> Scene:
    """One iteration on f from a triangle, beside the scale of values on which it is decided."""
    result = minimize(f, None, simplex=triangle, max_iter=1, tol=0, **options)
    before, step = result.steps
    shot = _describe(result, before, step)
    best, next_worst, worst = before.values
    reflected = step.trials[0].value
    low, high = heights([(0, value) for value in (best, worst, reflected)], 0.3)
    zones = {
        "expand": (low, best),
        "reflect": (best, next_worst),
        "outside contraction": (next_worst, worst),
        "inside contraction": (worst, high),
    }
    scale: list[Mark] = [
        rectangle(0, 1, a, b, color=COLORS[name], fill=0.3, label=name) for name, (a, b) in zones.items()
    ]
    scale += [
        Points(list(zip((0.1, 0.5, 0.9), before.values)), color="grey", tags=["best", "second", "worst"]),
        Line((0, reflected), (1, 0), width=2.5),
        Points((0.5, reflected), size=6, tags=["f(r)"]),
    ]
    marks = [Polygon(shot.marks[0].extent(), color=shot.color), *shot.details]
    for mark in marks:
        mark.label = ""
    views = {
        "plane": View([Field(f), *marks], getattr(f, "window", None)),
        "scale": View(scale, (0, 1, low, high), title="where f(r) falls", equal=False, xticks={}),
    }
    frame = Frame(caption=shot.caption, heading=step.operation.capitalize(), color=shot.color, lines=shot.lines)
    return Scene(
        views,
        [frame],
        title="One iteration",
        summary=step.operation,
        outline=OUTLINE,
        widths=[1.7, 0.9, 1.2],
        height=360,
    )


def stopping(runs: Mapping[str, Result]) -> Scene:
    """Runs that differ only in their stopping rule, named by it: where each ends along the same path."""
    ordered = sorted(runs.items(), key=lambda item: item[1].nfev)
    longest = ordered[-1][1]
    f, floor = longest.function, getattr(longest.function, "minimum", None) or 0.0
    strip = convergence_strip(longest, [run.nfev for _, run in ordered])
    errors = strip.marks[0].extent()
    strip.xlabel = "evaluations"
    rows = range(len(ordered), 0, -1)
    bars: list[Mark] = [Path([(0, y), (run.nfev, y)], color="grey", width=7) for y, (_, run) in zip(rows, ordered)]
    names = {float(y): name for y, (name, _) in zip(rows, ordered)}
    frames: list[Frame] = []
    for y, (name, run) in zip(rows, ordered):
        end = [Polygon(run.steps[-1].points, color="blue"), Points(run.x, color="red", label="where it stops")]
        marks: dict[str, Sequence[Mark]] = {
            "plane": end,
            "rules": [Path([(0, y), (run.nfev, y)], color="red", width=9)],
            "convergence": [Points(errors[run.nfev - 1], color="red")],
        }
        caption = f"Ends after {run.nfev} evaluations, with f above its minimum by {show(run.fun - floor, 2)}: "
        caption += f"{run.message}."
        frames.append(Frame(marks, caption, heading=name, color="red", label=f"rule {len(frames) + 1}"))
    route = Path([step.best.x for step in longest.steps], color="orange", label="best so far")
    views = {
        "plane": View([route, *landscape(f)], getattr(f, "window", None), title="the common path"),
        "rules": View(
            bars, (0, 1.08 * longest.nfev, 0.3, len(ordered) + 0.7), title="evaluations used", equal=False, yticks=names
        ),
        "convergence": strip,
    }
    summary = ", ".join(f"{name} {run.nfev}" for name, run in ordered)
    return Scene(views, frames, title="When to stop", summary=summary, widths=[1, 1.05, 0.95], poster=0)
