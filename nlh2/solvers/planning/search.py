"""Rounds of a bound on steps, an hourly design of what it builds, and finer steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nlh2.errors import SolverError
from nlh2.runtime.monitor import Monitor
from nlh2.runtime.stopping import StopReason
from nlh2.solvers.backends.interior import Accuracy
from nlh2.solvers.backends.workers import Workers
from nlh2.solvers.planning import guard, memory, refinement
from nlh2.solvers.planning.choice import choose, prices_beyond_units
from nlh2.solvers.planning.cleaning import cleaned
from nlh2.solvers.planning.duals import Minorant, lower_bound
from nlh2.solvers.planning.master import Master, Point
from nlh2.solvers.planning.partition import Partition
from nlh2.solvers.planning.plan import Mask, Operation, Plan
from nlh2.solvers.planning.shortfall import check_feasible
from nlh2.solvers.planning.units import Units

ROUGH_HOURS, ROUGH = 4, Accuracy(gap=3e-3, duals=1e-2, rows=1.0)
"""The steps and the accuracy of a solve that is only wanted for its duals."""
SHARP = 1e-5
"""The tolerance at which a relaxation tells small sizes from traces."""
LARGE_COLUMNS, LARGE_SHARE = 500_000, 1 / 6
"""An hourly design of more columns than this may use up this share of the gap asked for."""
Offer = Callable[[Operation], bool]
"""Audits a design, and says whether it passed."""


@dataclass(frozen=True)
class Settings:
    gap: float
    steps: int
    """Of each period, in the first round."""
    memory_gb: float
    workers: Workers


def first_steps(hours: int) -> int:
    return max(hours // 12, min(hours // 3, 32), 8)


class Search:
    """Costs and bounds are in the monitor's unit. Raises `Shortfall` if there is no solution."""

    def __init__(self, plan: Plan, settings: Settings, monitor: Monitor) -> None:
        self.plan, self.settings, self.monitor = plan, settings, monitor
        self.partitions: list[Partition] = []
        self.minorants: list[Minorant] = []
        self.chosen: Units | None = None
        self.operated: tuple[Point, list[Partition]] | None = None
        """The last solution on chronological steps, whose duals guide the next relaxation."""
        self.tried = np.zeros(plan.size_cost.shape, dtype=bool)
        """The sizes that the last hourly design could choose from, if there was one."""
        self.audited: list[Operation] = []
        self.tolerance = max(min(settings.gap / 10, plan.least_demand / 3, 1e-3), 1e-8)
        self.needs_small_sizes = False
        """Whether a design may be infeasible without sizes that a loose solve takes for traces."""

    @property
    def steps(self) -> int:
        return max(partition.steps for partition in self.partitions)

    def relax(self) -> Point:
        """The first relaxation, on steps chosen by the duals of a smaller one's design."""
        plan, steps = self.plan, self.settings.steps

        def by_weather(count: int) -> list[Partition]:
            return [refinement.by_weather(each, plan.must_run, count) for each in plan.periods]

        check_feasible(plan, by_weather(1))
        self.partitions = by_weather(steps if steps >= plan.hours else steps // 4)
        point = self._bound()
        if self.steps >= steps:
            return point
        # What must run needs an outlet wherever demand falls, however little.
        self.needs_small_sizes = bool(point.built[:, plan.must_run].any())
        self.monitor.stage("rough operation")
        rough = [refinement.even_blocks(plan.hours, plan.hours // ROUGH_HOURS)] * len(plan.periods)
        self.operated = self._master(rough).solve(point.built, accuracy=ROUGH), rough
        self._refine(steps)
        return self._bound()

    def run(self, offer: Offer, point: Point) -> StopReason:
        """From `relax`'s point, hand each design to `offer`. Returns why it stopped."""
        plan, rounds, before = self.plan, 0, math.inf
        while not self._proven():
            rounds += 1
            exact = self.partitions[0].exact
            if plan.catalogues:
                point = self._choose_units(point, rounds)
            if exact or plan.catalogues or self._promising(point):
                self._design(point.built, offer)
            if exact and point.feasible and not self._proven():
                self._offer(point, offer)
            if self._proven():
                break
            finer = self._finer_steps()
            needed_gb = memory.needed_gb(plan, finer, self.settings.workers.remote)
            if not exact and needed_gb <= self.settings.memory_gb:
                self._refine(finer)
            elif not plan.catalogues or self.monitor.gap() >= 0.9 * before:
                if self.monitor.best_cost == math.inf:
                    return StopReason.NO_DESIGN_FOUND
                return StopReason.SOLVER_FINISHED if exact else StopReason.MEMORY_LIMIT
            before = self.monitor.gap()
            point = self._bound()
        return StopReason.GAP_REACHED

    def _proven(self) -> bool:
        return self.monitor.gap() <= self.settings.gap

    def _check(self) -> None:
        for design in self.audited:
            guard.check(self.plan, design, self.minorants)

    def _master(self, partitions: Sequence[Partition]) -> Master:
        return Master(self.plan, partitions, self.settings.workers, self.monitor.check_time)

    def _bound(self) -> Point:
        """Solve the relaxation, and prove its bound."""
        self.monitor.stage(f"bound on {self.steps} steps")
        tolerance = min(self.tolerance, SHARP) if self.needs_small_sizes else self.tolerance
        rows = Accuracy.rows if self.partitions[0].exact else max(tolerance, Accuracy.rows)
        accuracy = Accuracy(tolerance, tolerance / 100, rows)
        point = self._master(self.partitions).solve(accuracy=accuracy)
        bound = lower_bound(self.plan, point.minorant, point.cost)
        if not point.feasible:
            check_feasible(self.plan, self.partitions)
            if not (point.sizes.any() and abs(point.cost - bound) < 0.01 * abs(point.cost)):
                raise SolverError(f"The relaxation on {self.steps} steps did not converge.")
        self.monitor.bound(min(bound, point.cost))
        self.minorants.append(point.minorant)
        self._check()
        return point

    def _choose_units(self, point: Point, rounds: int) -> Point:
        self.monitor.stage("whole units (SCIP)")
        master, gap = self._master(self.partitions), self.settings.gap
        choice = choose(master, point, self.minorants, self.chosen, rounds, gap, self.monitor)
        self.chosen = choice.units
        return choice.point

    def _promising(self, point: Point) -> bool:
        """Whether the relaxation spends enough on sizes that no hourly design has had."""
        if not self.audited or not self.tried.any():
            return True
        untried = np.abs(self.plan.size_cost * point.sizes)[point.built & ~self.tried].sum()
        return bool(untried > self.monitor.gap() * self.monitor.gap_scale / 2)

    def _design(self, built: Mask, offer: Offer) -> None:
        """Solve all hours in one piece, among what is `built` and with the units chosen."""
        self.monitor.stage("hourly design")
        plan, tolerance, low = self.plan, min(self.tolerance, 5e-4), None
        if self.operated and self.operated[1][0].exact:
            built = built | self.operated[0].built
        if self.chosen:
            # The interior point stays a little above a limit, which would ask for one more unit.
            low = self.chosen.capacity * (1 - 10 * tolerance)
            built = built | (low > 0)
        hours = [Partition.hourly(plan.hours)] * len(plan.periods)
        master, gap = self._master(hours), tolerance
        if master.columns(built) > LARGE_COLUMNS and not self.chosen:
            gap = max(tolerance, min(self.settings.gap, 0.03) * LARGE_SHARE)
        accuracy = Accuracy(gap, 10 * tolerance)
        point = master.solve(
            built, prices_beyond_units(plan), low, accuracy, friction=10 * tolerance
        )
        self.operated, self.tried = (point, hours), built & point.feasible
        self.needs_small_sizes |= not point.feasible
        if point.feasible:
            self._offer(point, offer)

    def _offer(self, point: Point, offer: Offer) -> None:
        if offer(design := cleaned(self.plan, point.sizes, point.flows)):
            self.audited.append(design)
        self._check()

    def _finer_steps(self) -> int:
        """The gap falls about as fast as the steps grow."""
        growth = np.clip(1.2 * self.monitor.gap() / max(self.settings.gap, 1e-9), 2, 3)
        finer = int(growth * self.steps)
        return finer if 2 * finer < self.plan.hours else self.plan.hours

    def _refine(self, steps: int) -> None:
        assert self.operated
        point, partitions = self.operated
        for index, (period, own) in enumerate(zip(self.plan.periods, partitions, strict=True)):
            balances = (point.duals.balances[index] / own.hours[:, None])[own.labels]
            stores = point.duals.stores[index][own.block[own.labels]]
            self.partitions[index] = (
                refinement.by_duals(period, point.sizes[index], balances, stores, steps)
                if balances.any()
                else refinement.by_weather(period, self.plan.must_run, steps)
            )
