"""The global lower bound: boxes of designs, each bounded by SCIP with cuts for the operation.

Tolerances are shares of the gap's scale, so they keep their meaning where revenue cancels cost.
"""

import heapq
import itertools
import math
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

from nlh2.algebra.expression import Box
from nlh2.runtime.monitor import Options
from nlh2.solvers.design.bounding import Bounding
from nlh2.solvers.design.descent import Descent, Probe
from nlh2.solvers.design.guard import Guard

FINEST = 3e-4
"""How close to the relaxation's own optimum the bound is pushed where there are coefficients."""
FINEST_WITHOUT = 2e-5
COARSE_MARGIN = 1e-3
"""Merged hours can prove a bound only if it lies this far below their own optimum."""
WORTH_CLOSING = 0.15
"""Where the relaxation itself misses the target, the bound stops this share of the miss short."""
ROUGHLY = (1.5e-3, 0.5)
"""Looser values of those two for the first pass over the boxes, which needs few hourly LPs."""
PATIENCE = 400
"""The search ends after this many boxes in a row that barely raise the bound."""
LIFTS_IN_VAIN = 3
"""No more cuts are made only to speed SCIP up, once this many more have failed than worked."""


@dataclass(order=True)
class _Leaf:
    bound: float
    order: int
    box: Box = field(compare=False)


@dataclass
class _Job:
    leaf: _Leaf
    work: Bounding
    began_with: Probe
    outcome: Future[tuple[float, list[Box]]]


class Tree:
    """Boxes that cover all designs, each with a bound from SCIP. The least is the certificate.

    With two threads, two boxes are worked on at once. Each sees only the cuts that were there when
    it began, and they are taken in in the order of their start, so timing cannot change the answer.
    """

    def __init__(
        self, descent: Descent, guide: Probe, first_bound: float, options: Options
    ) -> None:
        self.model, self.monitor, self.descent = descent.model, descent.monitor, descent
        self.best, self.first_bound, self.gap = guide, first_bound, options.gap
        self.finest = FINEST if descent.branching.drivers else FINEST_WITHOUT
        self.guard = Guard(descent.branching, descent.cuts, self.model.audited)
        self._at_once = 1 if descent.is_short else min(options.threads, 2)
        self._order = itertools.count()
        roots = descent.branching.roots(guide.solution.point)
        self.leaves = [_Leaf(first_bound, next(self._order), box) for box in roots]
        self._stuck: list[_Leaf] = []
        self._jobs: deque[_Job] = deque()
        self._progress, self._lifts = (first_bound, 0), 0

    @property
    def _all_leaves(self) -> list[_Leaf]:
        return [*self.leaves, *self._stuck, *(job.leaf for job in self._jobs)]

    @property
    def bound(self) -> float:
        return min((leaf.bound for leaf in self._all_leaves), default=math.inf)

    @property
    def scale(self) -> float:
        return self.best.gap_scale

    @property
    def estimate(self) -> float:
        """The cost of the best relaxed solution, above which no bound can rise."""
        return self.descent.estimate_of(self.best)

    def check(self) -> None:
        boxes = ((leaf.box, leaf.bound) for leaf in self._all_leaves)
        self.guard.check(self.first_bound, boxes, self.scale)

    def raise_bound(self, wanted: float, *, roughly: bool = False) -> bool:
        """Work until the bound is `wanted`, or as high as the best relaxed solution lets it be.

        It stops early at a far better solution. Returns whether there was anything to do.
        """
        worked = False
        far_better = self.estimate - max(self.gap, ROUGHLY[0]) * self.scale
        with ThreadPoolExecutor(self._at_once) as pool:
            while True:
                is_open = self.bound < wanted and self._progress[1] < PATIENCE
                may_start = is_open and self.estimate >= far_better
                may_start &= bool(self.leaves) and len(self._jobs) < self._at_once
                if may_start and (
                    self.go_hourly(wanted) or self._start(pool, self._target(wanted, roughly))
                ):
                    worked = True
                elif self._jobs:
                    self._take_in()
                else:
                    return worked

    def scout(self, wanted: float, boxes: int) -> None:
        """Gather cuts in a few boxes, one at a time, while the bound that is needed is unknown."""
        with ThreadPoolExecutor(1) as pool:
            for _ in range(boxes):
                targets = (self._target(wanted, roughly) for roughly in (True, False))
                if not (self.leaves and any(self._start(pool, target) for target in targets)):
                    return
                self._take_in()

    def _target(self, wanted: float, roughly: bool) -> float:
        least, share = ROUGHLY if roughly else (self.finest, WORTH_CLOSING)
        estimate, scale = self.estimate, self.scale
        miss = min((wanted - estimate) / scale, 0.2)
        is_within_reach = miss < -max(least, self.gap / 30) and not roughly
        short = least if is_within_reach else max(least, self.gap / 10, share * miss)
        most = 1e6 * self.model.problem.cost_scale
        return min(wanted + 1e-9 * scale, estimate - short * scale, most)

    def _start(self, pool: ThreadPoolExecutor, target: float) -> bool:
        """Begin on the lowest box, unless that cannot raise the bound towards the target."""
        stuck = min((leaf.bound for leaf in self._stuck), default=math.inf)
        if self.leaves[0].bound >= min(target, stuck - 1e-9 * self.scale):
            return False
        self.monitor.stage("global bound (SCIP)")
        leaf, may_lift = heapq.heappop(self.leaves), self._lifts > -LIFTS_IN_VAIN
        work = Bounding(self.descent.fork(), self.best, self.gap, self.finest, may_lift)
        self._jobs.append(_Job(leaf, work, self.best, pool.submit(work.run, leaf.box, target)))
        return True

    def _take_in(self) -> None:
        job = self._jobs[0]
        found, boxes = job.outcome.result()
        self._jobs.popleft()
        self.descent.join(job.work.descent)
        self._lifts += job.work.lifted
        if self.best is job.began_with:
            self.best = job.work.best
        elif job.work.best is not job.began_with:
            self.best = self.descent.better(self.best, job.work.best, self.finest)
        bound = max(job.leaf.bound, found)
        if not boxes:
            self._stuck.append(_Leaf(bound, job.leaf.order, job.leaf.box))
        for box in boxes:
            heapq.heappush(self.leaves, _Leaf(bound, next(self._order), box))
        self._publish()

    def _publish(self) -> None:
        self.check()
        self.model.prove(self.bound)
        known, idle = self._progress
        has_risen = self.bound > known + self.finest * self.scale
        self._progress = (self.bound, 0) if has_risen else (known, idle + 1)

    def go_hourly(self, wanted: float) -> bool:
        """Solve the best relaxed design hour by hour, if merged hours cannot prove `wanted`."""
        descent, best = self.descent, self.best
        coarse_enough = wanted <= self.estimate - max(COARSE_MARGIN, self.gap / 10) * self.scale
        if best.matrices is descent.hourly or (
            coarse_enough and not best.matrices.problem.is_guide
        ):
            return False
        self.monitor.stage("hourly relaxation")
        self.best = descent.feasible(-1, descent.hour_by_hour(best.solution.point, best))
        return True
