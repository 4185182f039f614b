"""The seven scenarios of Levy (2012, chapter 3), and what becomes of the sizes and the sets in each."""

import itertools
from collections.abc import Sequence

from dfoedu.core import Step

# By whether there are infinitely many (resets, reductions, retreats). Scenario I is termination.
SCENARIOS = {
    (False, False, True): "II",
    (False, True, False): "III",
    (False, True, True): "IV",
    (True, False, True): "V",
    (True, True, False): "VI",
    (True, True, True): "VII",
}
PLURALS = {"reset": "resets", "reduce": "reductions", "retreat": "retreats"}  # in the order of those keys


def tail(steps: Sequence[Step]) -> list[tuple[Step, Step]]:
    """The second half of the iterations, each with the step before it: all that a finite run has for "eventually"."""
    pairs = list(itertools.pairwise(steps))
    return pairs[len(pairs) // 2 :]


def scenario(steps: Sequence[Step]) -> str | None:
    """I if the target-gap reached 0; else the scenario in which whatever happens in the tail goes on for ever."""
    if steps and steps[-1].gap == 0:
        return "I"
    seen = {step.outcome for _, step in tail(steps)}
    resets, reductions, retreats = (outcome in seen for outcome in PLURALS)
    return SCENARIOS.get((resets, reductions, retreats))


def meaning(name: str | None) -> str:
    if name is None or name == "I":
        return "I: the target-gap reached 0" if name else "none: the tail has no reduction and no retreat"
    endless = next(key for key, known in SCENARIOS.items() if known == name)
    *others, last = itertools.compress(PLURALS.values(), endless)
    return f"{name}: its tail has {', '.join(others)} and {last}" if others else f"{name}: its tail has only {last}"


def fate_of_sizes(steps: Sequence[Step]) -> tuple[bool, str]:
    """Whether the tail meets the hypothesis under which the trial-sizes tend to 0, and in words why.

    All the cases of Levy's section 3.1 come to one: no step increases the trial-size, and endlessly many shrink it.
    """
    if scenario(steps) == "I":
        return True, "the trial-size would stay at 0"
    for before, step in tail(steps):
        if step.size > before.size:
            return False, f"the trial-sizes need not tend to 0, as {PLURALS.get(step.outcome, 'steps')} increase them"
    if not any(step.size < before.size for before, step in tail(steps)):
        return False, "the trial-sizes need not tend to 0, as nothing shrinks them"
    return True, "the trial-sizes would tend to 0"


def fate_of_sets(steps: Sequence[Step]) -> tuple[bool, str]:
    """The same for a convergent subsequence of iterate-sets. Levy's conditions on retreats only make them f-stable."""
    name = scenario(steps)
    if name is None:
        return False, "nothing can be said of the iterate-sets"
    if name == "I":
        return True, "the iterate-set would stay put"
    for before, step in tail(steps):
        if step.outcome != "reset" and not is_f_stable(before, step):
            return False, f"the iterate-sets may wander, as {PLURALS.get(step.outcome, 'steps')} raise the worst value"
    proviso = (
        "the level sets at resets lie in one bounded set" if name in ("V", "VI", "VII") else "level sets are bounded"
    )
    return True, f"some subsequence of iterate-sets would converge, if {proviso}"


def is_f_stable(before: Step, step: Step) -> bool:
    return step.iterates[-1].value <= before.iterates[-1].value
