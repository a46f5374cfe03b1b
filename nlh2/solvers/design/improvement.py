"""A local search over on/off patterns and sizes in turn, in which new stores may be built.

The relaxation runs a unit for part of an hour, so it never buys the small store that a real
pattern needs. Here each pattern gets an hourly program with every size free, and that program's
duals say which hours to change next.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from nlh2.algebra.problem import Problem
from nlh2.algebra.solution import Pattern
from nlh2.algebra.switches import is_tracked
from nlh2.solvers.design import patterns
from nlh2.solvers.design.descent import Descent, Probe
from nlh2.solvers.design.primal import Primal
from nlh2.solvers.design.restriction import Draft, Restriction

FIRST_CHANGES = 0.02
"""The share of the hours that the first move changes."""
MOST_MOVES = 60
RELAXATIONS = 3
"""How often a pattern is rounded anew, from a relaxation that has the stores found so far."""
NEEDED = 1.5
"""A size this many times the relaxation's is one that the pattern needs."""
SPARE = 1.25
"""The relaxation gets this much more of it, since it uses a store better than a pattern can."""
WORTH_AUDITING = 1.5e-3
"""A draft this much cheaper than the best design is made exact at once."""
STALLED = 2e-4
"""The search ends when five moves in a row gain less than this together."""


def slow_units(problem: Problem) -> list[str]:
    """Those with start costs or minimum times, which tie their hours together."""
    return [name for name, unit in problem.units.items() if is_tracked(unit)]


def improve(primal: Primal, descent: Descent, probe: Probe) -> Iterator[None]:
    """Yields after each move, so that the caller can stop once the gap is closed."""
    model, scale = primal.model, probe.gap_scale
    point, options = primal.start_of(probe)
    search, slow = _Search(primal, scale), slow_units(model.problem)
    if slow:  # "always on" shows the stores that long runs need
        options.insert(1, {k: on | (k in slow) for k, on in options[0].items()})
    for index, pattern in enumerate(options):
        if index > 1 and search.draft and search.draft.is_feasible and model.problem.steps > 1000:
            break
        search.consider(pattern, point, probe.worth)
        search.offer(WORTH_AUDITING)
        yield
    if not search.draft:
        return
    for _ in range(RELAXATIONS if slow else 0):
        sizes, relaxed = search.draft.solution.point, probe.solution.point
        least = {k: SPARE * size for k, size in sizes.items() if size > NEEDED * relaxed[k]}
        again = descent.with_at_least(least, sizes, probe)
        point, options = primal.start_of(again)
        if not search.consider(options[0], point, again.worth):
            break
        yield
    count, history = max(FIRST_CHANGES * model.problem.steps, 2.0), [search.draft.estimate]
    for _ in range(MOST_MOVES):
        draft, pattern = search.draft, search.moved(count)
        is_new = any((on != draft.solution.pattern[name]).any() for name, on in pattern.items())
        gained = search.consider(pattern, draft.solution.point, draft.worth)
        if not gained and (count <= 1 or not is_new):
            break
        count = count * 1.3 if gained else max(count / 3, 1.0)
        search.offer(WORTH_AUDITING if len(history) % 4 == 0 else np.inf)
        history.append(search.draft.estimate)
        yield
        if len(history) > 5 and history[-6] - history[-1] < STALLED * scale:
            break
    search.offer(1e-5)
    yield


class _Search:
    def __init__(self, primal: Primal, scale: float) -> None:
        self.primal, self.model, self.scale = primal, primal.model, scale
        self.draft: Draft | None = None
        self._restriction: Restriction | None = None

    def consider(
        self, pattern: Pattern, point: dict[str, float], worth: Mapping[str, float]
    ) -> bool:
        self.model.monitor.stage("improving the design")
        restriction = Restriction(self.model, pattern)
        draft = restriction.sized(point, worth, build=True)
        if self.draft and not draft.estimate < self.draft.estimate - 1e-6 * self.scale:
            return False
        self.draft, self._restriction = draft, restriction
        return True

    def moved(self, count: float) -> Pattern:
        assert self.draft
        stated, draft, pattern = self.model.problem, self.draft, {}
        for name, on in draft.solution.pattern.items():
            unit, point = stated.units[name], draft.solution.point
            cost_on = patterns.cost_of_being_on(stated, unit, draft.matrices, draft.duals, point)
            pattern[name] = patterns.flipped(unit, on, cost_on, count)
        return pattern

    def offer(self, gain: float) -> None:
        """Make the best draft exact, if it may save this share."""
        draft, restriction = self.draft, self._restriction
        if (
            draft
            and restriction
            and draft.is_feasible
            and draft.estimate < self.primal.cost - gain * self.scale
        ):
            self._restriction = None
            self.primal.complete(restriction, draft.solution.point, draft.worth, first=1)
