"""Solves a plan on steps: a relaxation of the hourly problem, or that problem itself."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from nlh2.solvers.backends.highs import solve_highs
from nlh2.solvers.backends.interior import Accuracy, Structured, solve_interior
from nlh2.solvers.backends.workers import Threads, Workers
from nlh2.solvers.planning.duals import Duals, Minorant, minorant
from nlh2.solvers.planning.newton import PeriodSystem
from nlh2.solvers.planning.partition import Partition
from nlh2.solvers.planning.plan import Array, Mask, Plan, cost_of_adding
from nlh2.solvers.planning.program import Program
from nlh2.solvers.planning.stencil import stencil

BUILT = 2e-5
"""A size below this is rounding."""
NEARLY_PAYS = 0.08
"""A size whose reduced cost is below this share of its price counts as built."""
LEEWAY = 1e-7
"""By so much the interior point may exceed a limit, so that a fixed share has an interior."""
SIMPLEX_COLUMNS = 2000
"""Up to this size HiGHS is as fast as the interior point, and exact."""
RESCUE_COLUMNS = 20_000
"""Up to this size HiGHS takes over where the interior point finds no solution."""
Solution = tuple[bool, Array, tuple[Array, ...], Duals]


@dataclass(frozen=True)
class Point:
    """A solution on steps. If it is not `feasible`, its duals point at what is missing."""

    feasible: bool
    cost: float
    minorant: Minorant
    sizes: Array
    built: Mask
    """The sizes that would not be zero at the exact optimum, as far as this point tells."""
    flows: tuple[Array, ...]
    """By period: a row a step."""
    duals: Duals


class Master:
    def __init__(
        self,
        plan: Plan,
        partitions: Sequence[Partition],
        workers: Workers | None = None,
        check_time: Callable[[], None] = lambda: None,
    ) -> None:
        self.plan, self.partitions = plan, partitions
        self.workers, self.check_time = workers or Threads(), check_time

    def columns(self, allowed: Mask) -> int:
        """The flows and levels that these sizes have."""
        parts = zip(self.plan.periods, self.partitions, allowed, strict=True)
        return sum(
            int(each.steps * own[period.owner].sum() + each.blocks * own[period.store_size].sum())
            for period, each, own in parts
        )

    def solve(
        self,
        allowed: Mask | None = None,
        size_cost: Array | None = None,
        low: Array | None = None,
        accuracy: Accuracy = Accuracy(),  # noqa: B008
        friction: float = 0.0,
    ) -> Point:
        """Choose among the `allowed` sizes, at `size_cost` if that is given, and above `low`.

        `friction` is a cost on every flow, as a share of a typical price, so that nothing
        circulates idly.
        """
        plan = self.plan
        allowed = plan.possible if allowed is None else allowed
        size_cost = plan.size_cost if size_cost is None else size_cost
        low = np.zeros(allowed.shape) if low is None else low
        columns, found = self.columns(allowed), None
        if columns > SIMPLEX_COLUMNS:
            found = self._by_interior(allowed, size_cost, low, accuracy, friction)
        if found is None or (not found[0] and columns <= RESCUE_COLUMNS):
            exact = self._by_simplex(allowed, size_cost, low, friction)
            found = exact if found is None or exact[0] else found
        feasible, sizes, flows, duals = found
        sizes = np.maximum.accumulate(np.clip(sizes, low * allowed, plan.size_high))
        tallies = [
            each.hours @ own[:, period.tallied] / plan.hours
            for period, each, own in zip(plan.periods, self.partitions, flows, strict=True)
        ]
        cost = plan.constant + np.sum(plan.size_cost * sizes) + np.sum(plan.tally_cost * tallies)
        proven = minorant(plan, self.partitions, duals)
        built = _built(plan, sizes, proven, accuracy.gap) | (low * allowed > 0)
        return Point(feasible, float(cost), proven, sizes, built, flows, duals)

    def _by_simplex(self, allowed: Mask, size_cost: Array, low: Array, friction: float) -> Solution:
        whole = Program(self.plan, self.partitions)
        program, live, columns = whole.among(allowed, size_cost, low)
        cost = program.cost + friction * whole.is_flow[columns]
        answer = solve_highs(replace(program, cost=cost))
        values, duals = np.zeros(len(columns)), np.zeros(len(live))
        if len(answer.values) == columns.sum() and np.isfinite(answer.duals).all():
            values[columns] = np.clip(answer.values, program.low, program.high)
            duals[live] = answer.duals[: live.sum()] / whole.cost_unit
        return answer.solved, *whole.unpack(values, duals)

    def _by_interior(
        self, allowed: Mask, size_cost: Array, low: Array, accuracy: Accuracy, friction: float
    ) -> Solution:
        plan, count = self.plan, allowed.shape[1]
        stencils = [
            stencil(*each) for each in zip(plan.periods, self.partitions, allowed, strict=True)
        ]
        # Each period's border is cut out of a row of all its sizes, tallies and first levels.
        width = count + 2 * plan.tally_cost.shape[1] + len(plan.periods[0].depth)
        kept = np.zeros((len(stencils), width), dtype=bool)
        start, cost = np.zeros((2, *kept.shape))
        unit = plan.cost_unit * sum(partition.steps for partition in self.partitions)
        priced = np.hstack([size_cost, plan.tally_cost])
        cost[:, : priced.shape[1]], kept[:, :count] = priced * unit, allowed
        start[:, :count] = low + 1
        for index, own in enumerate(stencils):
            kept[index, count:][: own.border - allowed[index].sum()] = True
            levels, border = own.levels, start[index, kept[index]]
            first = (levels.fixed + levels.share * border[levels.owner]) / 2
            start[index, priced.shape[1] :][: own.stores] = first
        rows, least = _design_rows(plan, allowed, low, width)
        rows = rows[:, kept.ravel()]
        live = (np.diff(rows.indptr) > 0) | (least > 0)
        build = partial(PeriodSystem, friction=friction)
        problem = Structured(build, stencils, cost[kept], rows[live], least[live], start[kept])
        found = solve_interior(problem, accuracy, self.workers, self.check_time)
        values, duals = np.zeros(kept.shape), np.zeros(len(live))
        values[kept], duals[live] = found.border, found.duals / unit
        flows, balances, stores = zip(*found.blocks, strict=True)
        balances, stores = (tuple(table / unit for table in each) for each in (balances, stores))
        scaled = Duals(balances, stores, duals[: len(plan.limits)])
        return found.meets_rows or found.is_solved, values[:, :count], flows, scaled


def _built(plan: Plan, sizes: Array, proven: Minorant, gap: float) -> Mask:
    """An interior point leaves a trace of every size, the larger the wider its `gap`."""
    least = min(BUILT, plan.least_demand / 100)
    price = np.abs(cost_of_adding(plan.size_cost))
    pays = np.logical_or.accumulate(cost_of_adding(proven.slopes) <= NEARLY_PAYS * price)
    large = sizes > min(30 * gap, plan.least_demand / 2)
    # What must run counts for a share, however small it is.
    built = np.asarray((sizes > np.where(plan.must_run, least / 100, least)) & (pays | large))
    for limit in plan.limits:
        if limit.met_by is not None:
            built[limit.period, limit.met_by] = built[limit.period, limit.sizes > 0].any()
    return built


def _design_rows(
    plan: Plan, allowed: Mask, low: Array, width: int
) -> tuple[sparse.csr_array, Array]:
    """The limits, then what keeps each size from shrinking and within its range."""
    periods, count = allowed.shape
    limits = np.zeros((len(plan.limits), periods, width))
    for row, limit in zip(limits, plan.limits, strict=True):
        row[limit.period, : count + len(limit.tallies)] = -np.append(limit.sizes, limit.tallies)
    pick = sparse.eye_array(periods * width, format="csr")
    column = np.arange(periods)[:, None] * width + np.arange(count)
    limited = allowed[-1] & np.isfinite(plan.size_high)
    growth = pick[column[1:][allowed[:-1]]] - pick[column[:-1][allowed[:-1]]]
    # Where a size is neither first allowed nor asked to be larger, growth keeps it above `low`.
    rising = allowed & (np.diff(np.where(allowed, low, -1.0), axis=0, prepend=-1.0) > 0)
    rows = [
        sparse.csr_array(limits.reshape(len(limits), periods * width)),
        growth,
        pick[column[rising]],
        -pick[column[-1, limited]],
    ]
    least: list[Array] = [
        np.array([-limit.most - LEEWAY * (limit.met_by is None) for limit in plan.limits]),
        np.zeros(growth.shape[0]),
        low[rising],
        -plan.size_high[limited],
    ]
    return sparse.vstack(rows, "csr"), np.concatenate(least)
