"""The work on one box of designs: SCIP bounds it, and cuts or a split deal with what is left."""

import math
from dataclasses import dataclass
from functools import partial

from nlh2.algebra.expression import Box, Point
from nlh2.solvers.design.descent import Descent, Probe
from nlh2.solvers.design.master import Master
from nlh2.solvers.design.pricing import nonlinear_sizes

ABOVE = 0.02
"""SCIP cuts off this share of the gap above the target. Any more costs many times the nodes."""
CLEARLY_BELOW = 0.004
"""SCIP hands over the first design that the cuts put this far below the target."""
LOOKS = 12
"""Once it has shown this many designs, it hands over the lowest that lies below the target."""
NEXT_TO_NOTHING = 1.5e-3
"""A box that hides less than this may be given up."""
NODES = (100, 5000)
"""SCIP's limit in a box that can be halved, which is then cheaper, and in one that cannot.

A limit on work, not on time, keeps the answer the same on every machine."""
BANDS = (1.3, 2.0, 8.0, 100.0, math.inf)
"""Ever stronger pulls of a linear program towards the sizes that it is to test. The last holds
them."""
ROOM = 0.008
"""SCIP is quick in a box whose cuts lie this far above the target."""


@dataclass
class Bounding:
    """It adds to the cuts of `descent` and may replace `best`, so each thread has its own.

    Tolerances are shares of the gap's scale.
    """

    descent: Descent
    best: Probe
    gap: float
    finest: float
    may_lift: bool = True
    lifted: int = 0
    """1 if a cut made room for SCIP, and -1 if one was tried in vain."""

    def run(self, box: Box, target: float) -> tuple[float, list[Box]]:
        """A bound that holds in all of the box, and the boxes to solve next. None, if stuck."""
        scale, start, descent = self.best.gap_scale, self.best.solution.point, self.descent
        enough = target + ABOVE * self.gap * scale
        precision = max(self.gap / 20, self.finest / 4) * scale
        promising = target - CLEARLY_BELOW * scale
        master = Master(descent.hourly, box, descent.cuts, start)
        seen: list[tuple[float, Point]] = []
        pick = partial(self._design_below, (promising, target), box, seen)
        nodes = NODES[0] if descent.branching.bisect(start, box) else NODES[1]
        found = master.propose((promising, enough), precision, nodes, pick)
        if found.bound >= target or (found.is_unfinished and self._lift(box, seen, target)):
            return found.bound, [box]
        return found.bound, self._tighten(box, found.point, target + 1.5 * precision)

    def _cut_estimate(self, point: Point, box: Box | None = None) -> float:
        return self.descent.branching.cut_estimate(self.descent.cuts, point, box)

    def _design_below(
        self, costs: tuple[float, float], box: Box, seen: list[tuple[float, Point]], relaxed: Point
    ) -> Point | None:
        """Makes a design in the box of a relaxed one. Returns the lowest so far, if the cuts put
        it below the first of `costs`, or in the end the second."""
        problem = self.descent.hourly.problem
        point = problem.completed(relaxed)
        if not problem.allows(point, box):
            return None
        seen.append((self._cut_estimate(point, box), point))
        estimate, lowest = min(seen, key=lambda each: each[0])
        return lowest if estimate < costs[len(seen) >= LOOKS] else None

    def _lift(self, box: Box, seen: list[tuple[float, Point]], target: float) -> bool:
        """SCIP is slow where the cuts lie barely above the target. Returns whether one more cut
        made room at the lowest design that SCIP came across."""
        descent, level = self.descent, self.descent.middle
        if not (seen and self.may_lift) or descent.levels[level].problem.is_guide:
            return False
        room = min(descent.estimate_of(self.best) - target, ROOM * self.best.gap_scale)
        point = min(seen, key=lambda each: each[0])[1]
        before = self._cut_estimate(point)
        if before > target + 0.7 * room or not self._can_be_built(point):
            return False
        descent.probe(level, point, self.best, BANDS[1], nonlinear_sizes(descent.hourly, box))
        self.lifted = 1 if self._cut_estimate(point) - before > 0.2 * room else -1
        return self.lifted > 0

    def _tighten(self, box: Box, point: Point | None, goal: float) -> list[Box]:
        """Deal with a design that the cuts put below `goal`. Returns the boxes to solve next."""
        branching, known, scale = self.descent.branching, self.best, self.best.gap_scale
        if point is None:
            return branching.bisect(known.solution.point, box)
        if (in_box := self._cut_estimate(point, box)) > goal or not self._can_be_built(point):
            return branching.across_a_jump(point, box) or branching.bisect(
                known.solution.point, box
            )
        estimate = self._cut_estimate(point)
        # Splitting is cheaper than cutting, but only worth it while the box hides much.
        room = min(self.descent.estimate_of(known) - goal, self.gap * scale)
        if estimate <= goal or estimate - in_box < 0.5 * room:
            self._cut_off(point, nonlinear_sizes(self.descent.hourly, box), goal)
        if self.best is not known or (in_box := self._cut_estimate(point, box)) > goal:
            return [box]
        # A box that is given up caps the bound for good, so it must first hide next to nothing.
        worth_splitting = self._cut_estimate(point) > min(goal, in_box + NEXT_TO_NOTHING * scale)
        return branching.split(self.descent.cuts, point, box) if worth_splitting else []

    def _can_be_built(self, point: Point) -> bool:
        sizes = (v for v in self.descent.hourly.variables if v.is_discrete)
        return all(len(set(v.neighbours(point[v.name]))) == 1 for v in sizes)

    def _cut_off(self, point: Point, banded: set[str], goal: float) -> None:
        """Add cuts until they put `point` above `goal`, or a better design turns up."""
        descent, known = self.descent, self.best
        for level in dict.fromkeys([descent.middle, len(descent.levels) - 1]):
            for band in () if descent.levels[level].problem.is_guide else BANDS:
                probe = descent.probe(level, point, known, band, banded)
                if probe.matrices is descent.hourly:
                    self.best = descent.better(self.best, probe, self.finest)
                elif descent.estimate_of(probe) < goal:
                    # Either that design is better, or these steps are too coarse around it.
                    hourly = descent.hour_by_hour(probe.solution.point, self.best)
                    self.best = descent.better(self.best, hourly, self.finest)
                if self.best is not known or self._cut_estimate(point) > goal:
                    return
                if not self._moved(point, probe.solution.point, banded):
                    break

    def _moved(self, asked: Point, found: Point, banded: set[str]) -> bool:
        variables = self.descent.hourly.problem.variables
        return any(abs(found[k] - asked[k]) > 3 * self.finest * variables[k].scale for k in banded)
