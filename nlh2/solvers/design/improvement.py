"""A local search over on/off patterns and sizes in turn, in which new stores may be built.

The relaxation runs a unit for part of an hour, so it never buys the small store that a real
pattern needs. Here each pattern gets an hourly program with every size free, and that program's
duals say which hours to change next.
"""

from collections.abc import Iterator, Mapping
from itertools import cycle, islice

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
"""A draft this much cheaper than the best design, or a third of the gap, is made exact at once."""
PATIENCE, STALLED = 14, 3e-4
"""The search ends when so many moves in a row gain less than this together."""
THRESHOLD_STEP = 0.04


def slow_units(problem: Problem) -> list[str]:
    """Those with start costs or minimum times, which tie their hours together."""
    return [name for name, unit in problem.units.items() if is_tracked(unit)]


def improve(primal: Primal, descent: Descent, probe: Probe, gap: float) -> Iterator[None]:
    """Yields after each move, so that the caller can stop once the gap is closed."""
    search = _Search(primal, probe.gap_scale, min(WORTH_AUDITING, gap / 3))
    point, options = primal.start_of(probe)
    slow, is_long = slow_units(primal.model.problem), primal.model.problem.steps > 1000
    for index, pattern in enumerate(options):
        if index >= (1 if slow else 2) and is_long and search.draft and search.draft.is_feasible:
            break
        search.consider(pattern, point, probe.worth)
        search.offer()
        yield
    if slow:
        yield from _other_thresholds(search, probe)
        always = {name: on | (name in slow) for name, on in options[0].items()}
        yield from _with_its_stores(search, descent, probe, always)
    yield from _flips(search)
    search.gain = 1e-5
    search.offer()
    yield


def _other_thresholds(search: "_Search", probe: Probe) -> Iterator[None]:
    for step in (-THRESHOLD_STEP, THRESHOLD_STEP):
        for threshold in (patterns.THRESHOLD + count * step for count in range(1, 5)):
            point, options = search.primal.start_of(probe, threshold)
            gained = search.consider(options[0], point, probe.worth)
            yield
            if not gained:
                break


def _with_its_stores(
    search: "_Search", descent: Descent, probe: Probe, pattern: Pattern
) -> Iterator[None]:
    """Round anew from a relaxation that has the stores which this pattern needs, and repeat."""
    own, relaxed = _Search(search.primal, search.scale, search.gain), probe.solution.point
    point, worth = search.primal.start_of(probe)[0], probe.worth
    for left in reversed(range(RELAXATIONS + 1)):
        if not own.consider(pattern, point, worth):
            break
        search.adopt(own)
        search.offer()
        yield
        if left and own.draft:
            sizes = own.draft.solution.point
            least = {k: SPARE * size for k, size in sizes.items() if size > NEEDED * relaxed[k]}
            again = descent.with_at_least(least, sizes, probe)
            point, (pattern, *_) = search.primal.start_of(again, None)
            worth = again.worth


def _flips(search: "_Search") -> Iterator[None]:
    """Stops and starts take turns, each with a number of hours that grows while it gains."""
    assert search.draft
    counts = dict.fromkeys((False, True), max(FIRST_CHANGES * search.model.problem.steps, 2.0))
    barred = {name: np.zeros_like(on) for name, on in search.draft.solution.pattern.items()}
    history = [search.draft.estimate]
    for turns_on in islice(cycle(counts), MOST_MOVES):
        draft, count = search.draft, counts[turns_on]
        before = draft.solution.pattern
        pattern = search.moved(count, {k: barred[k] | (on == turns_on) for k, on in before.items()})
        changed = {name: on != before[name] for name, on in pattern.items()}
        hours = max((int(each.sum()) for each in changed.values()), default=0)
        if hours and search.consider(pattern, draft.solution.point, draft.worth):
            counts[turns_on] = 1.3 * count
        else:
            counts[turns_on] = max(min(count, hours) / 3, 1.0)
            if hours >= 2 * count or count <= 1:  # the least move there is
                barred = {name: barred[name] | changed[name] for name in barred}
        if len(history) % 4 == 0:
            search.offer()
        history.append(search.draft.estimate)
        yield
        before_those = history[-PATIENCE - 1] if len(history) > PATIENCE else np.inf
        if before_those - history[-1] < STALLED * search.scale:
            return


class _Search:
    def __init__(self, primal: Primal, scale: float, gain: float) -> None:
        self.primal, self.model, self.scale, self.gain = primal, primal.model, scale, gain
        self.draft: Draft | None = None
        self._restriction: Restriction | None = None

    def consider(
        self, pattern: Pattern, point: dict[str, float], worth: Mapping[str, float]
    ) -> bool:
        self.model.monitor.stage("improving the design")
        restriction = Restriction(self.model, pattern)
        return self._keep(restriction.sized(point, worth, build=True), restriction)

    def adopt(self, other: "_Search") -> None:
        assert other.draft
        self._keep(other.draft, other._restriction)

    def _keep(self, draft: Draft, restriction: Restriction | None) -> bool:
        if self.draft and not draft.estimate < self.draft.estimate - 1e-6 * self.scale:
            return False
        self.draft, self._restriction = draft, restriction
        return True

    def moved(self, count: float, held: Pattern) -> Pattern:
        """About `count` hours of each unit changed, and none of those `held`."""
        assert self.draft
        stated, draft, pattern = self.model.problem, self.draft, {}
        for name, on in draft.solution.pattern.items():
            unit, point = stated.units[name], draft.solution.point
            cost_on = patterns.cost_of_being_on(stated, unit, draft.matrices, draft.duals, point)
            cost_on = np.where(held[name], np.where(on, -1, 1) * np.abs(cost_on), cost_on)
            pattern[name] = patterns.flipped(unit, on, cost_on, count)
        return pattern

    def offer(self) -> None:
        """Make the best draft exact, if it may save the share `gain`."""
        draft, restriction = self.draft, self._restriction
        if (
            draft
            and restriction
            and draft.is_feasible
            and draft.estimate < self.primal.cost - self.gain * self.scale
        ):
            self._restriction = None
            self.primal.complete(restriction, draft.solution.point, draft.worth, first=1)
