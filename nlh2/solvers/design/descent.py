"""Relaxed linear programs on finer and finer steps: good designs, and the cuts they leave."""

import math
from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from nlh2.algebra.expression import Point
from nlh2.algebra.hourly import Array
from nlh2.algebra.matrices import Matrices
from nlh2.algebra.scaling import typical_point
from nlh2.algebra.solution import Solution
from nlh2.algebra.steps import Steps
from nlh2.runtime.gap import gap_scale
from nlh2.solvers.backends.linear import solve_linear
from nlh2.solvers.design import features
from nlh2.solvers.design.branching import Branching
from nlh2.solvers.design.cuts import Cut
from nlh2.solvers.design.feasibility import refuse_a_shortfall
from nlh2.solvers.design.formulation import Formulation
from nlh2.solvers.design.operation import PENALTY, Operation
from nlh2.solvers.design.pricing import Pricing, curved_sizes

FEWEST_STEPS = 300
"""Below this, merging hours saves no time."""
SETTLED = 5e-4
RESTARTS = 8
MEAN_HOURS = (12, 4)
"""The mean length of a step on the two levels before the hourly one."""


@dataclass(frozen=True)
class Probe:
    """A relaxed solution. `estimate` is its running cost plus the true cost of its sizes."""

    solution: Solution
    estimate: float
    matrices: Matrices
    duals: Array
    worth: dict[str, float]
    """What one more unit of each coefficient adds to the running cost."""
    is_feasible: bool

    @cached_property
    def gap_scale(self) -> float:
        costs = self.matrices.problem.costs(self.solution).values()
        return gap_scale(sum(costs), costs) or 1e-6 * self.matrices.problem.cost_scale


class Descent:
    def __init__(self, model: Formulation, steps: Steps | None = None, gap: float = 0.001) -> None:
        self.model, self.monitor = model, model.monitor
        self._solver = partial(solve_linear, tolerance=min(max(gap / 50, 1e-6), 1e-4))
        self.cuts: list[Cut] = []
        self.steps = steps or features.steps_for(model.form("relaxed"))
        self.levels: list[Matrices] = []
        self._forked: tuple[int, list[Matrices]] = (0, [])
        self.penalty = PENALTY
        self.has_hourly_bound = self._checked = False

    @property
    def is_short(self) -> bool:
        """Whether the horizon is solved hour by hour from the start."""
        return self.steps.horizon <= FEWEST_STEPS

    @property
    def middle(self) -> int:
        """The level that most cuts come from."""
        return min(1, len(self.levels) - 1)

    def matrices(self, count: int, steps: Steps | None = None) -> Matrices:
        return Matrices(self.model.relaxed((steps or self.steps).hours(count)))

    @cached_property
    def hourly(self) -> Matrices:
        return Matrices(self.model.form("relaxed"))

    @cached_property
    def branching(self) -> Branching:
        return Branching(self.hourly)

    def check_feasible(self) -> None:
        """Raises `Infeasible` if no design can meet the rows."""
        if not self._checked:
            self._checked = True
            refuse_a_shortfall(self.model)

    def probe(
        self,
        level: int,
        point: Point,
        near: Probe | None = None,
        band: float = 1.0,
        banded: Collection[str] = (),
    ) -> Probe:
        """Operate near a design on one level, and keep the cut. `near` is the best known."""
        matrices = self.levels[level]
        pricing = Pricing(matrices.problem, point, near.worth if near else None)
        prices = pricing.prices(band, banded, near.solution.point if near else None)
        probe = self._operate(Operation(matrices, point, prices, self.penalty))
        found, steps = probe.solution.point, {}
        for size in matrices.variables:
            if size.is_discrete and len(set(sizes := size.neighbours(found[size.name]))) > 1:
                steps[size.name] = min(sizes, key=partial(self._cost_of, found, size.name))
        if not steps:
            return probe
        held = {v.name for v in matrices.variables if v.is_discrete}
        prices = {name: price for name, price in prices.items() if name not in held}
        return self._operate(Operation(matrices, found | steps, prices, self.penalty))

    def with_at_least(self, least: Point, point: Point, near: Probe) -> Probe:
        """The relaxation near `point` on the middle level, with lower limits on some sizes."""
        matrices = self.levels[self.middle]
        prices = Pricing(matrices.problem, point, near.worth).prices()
        for name in prices.keys() & least:
            prices[name] = replace(prices[name], low=min(least[name], prices[name].high))
        return self._operate(Operation(matrices, point, prices, self.penalty))

    def _cost_of(self, point: Point, name: str, size: float) -> tuple[bool, float]:
        """The nearer size, unless that leaves out a part which is used."""
        return size == 0 and point[name] > 0.05 * self.model.problem.variables[name].scale, abs(
            size - point[name]
        )

    def _operate(self, operation: Operation) -> Probe:
        self.monitor.check_time()
        matrices, operated = operation.matrices, operation.solve(self._solver)
        problem, worth = matrices.problem, operation.worth(operated)
        solution = replace(operated.solution, point=problem.completed(operated.solution.point))
        estimate = solution.cost + problem.design_cost(solution.point)
        # The sizes found may come with other coefficients than those that were assumed.
        thetas = matrices.thetas(solution.point)
        estimate += max(sum(w * (thetas[k] - operation.thetas[k]) for k, w in worth.items()), 0.0)
        if not problem.is_guide:
            self.cuts.append(Cut(matrices, operated.duals, operation.thetas))
            estimate = max(estimate, self.branching.cut_estimate(self.cuts[-1:], solution.point))
        # The program keeps the linear limits to its own tolerance, which is enough here.
        is_design = operated.solved and problem.allows(solution.point, {}, linear=False)
        estimate = estimate if is_design else math.inf
        return Probe(solution, estimate, matrices, operated.duals, worth, operated.is_feasible)

    def descend(self, point: Point) -> Probe:
        """A local optimum of the relaxation: price each size at its marginal cost, and repeat."""
        self.monitor.stage("sizing on coarse steps")
        horizon, problem = self.steps.horizon, self.model.problem
        counts = sorted({min(max(horizon // hours, FEWEST_STEPS), horizon) for hours in MEAN_HOURS})
        self.levels = [self.hourly if self.is_short else self.matrices(counts[0])]
        # With no duals at all, the cut says that running costs at least what each flow can earn.
        hourly, typical = self.hourly, typical_point(problem)
        self.cuts.append(Cut(hourly, np.zeros(len(hourly.equal)), hourly.thetas(typical)))
        # A scale curve is steepest at zero, so a size that starts there would never be built.
        unbuilt = {k: typical[k] for k, v in problem.variables.items() if v.size and not point[k]}
        best = self._settled(self.feasible(0, self.probe(0, problem.completed(point | unbuilt))))
        others, estimate = self._alternatives(best.solution.point), self.branching.cut_estimate
        for _ in range(min(len(others), RESTARTS)):
            other = min(others, key=partial(estimate, self.cuts))
            others.remove(other)
            if estimate(self.cuts, other) > best.estimate + SETTLED * best.gap_scale:
                break
            if (probe := self.probe(0, other, best)).estimate < best.estimate:
                best = self._settled(probe)
        if self.is_short:
            return best
        if finer := [count for count in counts[1:] if count < horizon]:
            steps = features.steps_for(self.model.form("relaxed"), best.solution.point)
            self.levels.append(self.matrices(finer[0], steps))
        self.levels.append(self.hourly)
        return self.feasible(1, self.probe(1, best.solution.point, best))

    def feasible(self, level: int, probe: Probe) -> Probe:
        """The probe, or if it pays to miss a row, one with a higher penalty."""
        while not probe.is_feasible and self.penalty < 100 * PENALTY:
            if self.penalty > PENALTY:
                self.check_feasible()
            self.penalty *= 30
            probe = self.probe(level, probe.solution.point)
        return probe

    def _alternatives(self, point: Point) -> list[Point]:
        """The same sizes with other decisions."""
        problem, points = self.model.problem, [point]
        options = {option for choice in problem.choices.values() for option in choice}
        for v in self.branching.drivers:
            if not (v.size or v.integer or v in options):
                places = {v.low, v.high, *(p for name, p in self.branching.jumps if name == v.name)}
                places = {math.nextafter(p, math.inf) if v.low < p < v.high else p for p in places}
                points = [start | {v.name: place} for start in points for place in sorted(places)][
                    :200
                ]
        for propose in problem.proposals:
            points = [start | other for start in points for other in propose(point)][:200]
        return [done for other in points if (done := problem.completed(other)) != point]

    def near(self, point: Point, mean_hours: int, rounds: int = 2) -> Probe:
        """A few steps of descent from a known design, on one level."""
        self.levels = [self.matrices(max(self.steps.horizon // mean_hours, FEWEST_STEPS))]
        variables, probe = self.levels[0].variables, None
        point = {v.name: min(max(point.get(v.name, 0.0), v.low), v.high) for v in variables}
        for _ in range(rounds):
            probe = self.probe(0, point, probe)
            point = probe.solution.point
        assert probe
        return probe

    def _settled(self, best: Probe) -> Probe:
        is_linear = not (best.worth or curved_sizes(self.model.problem))
        for _ in range(0 if is_linear else 5):
            probe = self.probe(0, best.solution.point, best)
            change = (probe.estimate - best.estimate) / probe.gap_scale
            if not change < -SETTLED:
                return probe if change <= SETTLED or np.isnan(change) else best
            best = probe
        return best

    def hour_by_hour(self, point: Point, near: Probe) -> Probe:
        """An hourly probe, by whose duals the middle level's steps are then chosen anew."""
        probe = self.probe(-1, point, near)
        if len(self.levels) == 3 and not self.levels[1].problem.is_guide:
            steps = features.steps_by_duals(probe.matrices, probe.duals)
            self.levels[1] = self.matrices(self.levels[1].problem.steps, steps)
        return probe

    def estimate_of(self, probe: Probe) -> float:
        """A probe's cost, corrected by what finer cuts have since shown of its design."""
        return max(probe.estimate, self.branching.cut_estimate(self.cuts, probe.solution.point))

    def better(self, known: Probe, other: Probe, finest: float) -> Probe:
        margin = finest / 3 * other.gap_scale
        return other if self.estimate_of(other) < self.estimate_of(known) - margin else known

    def fork(self) -> "Descent":
        """A copy for another thread, whose new cuts and steps stay its own until `join`."""
        fork = copy(self)
        fork.cuts, fork.levels = list(self.cuts), list(self.levels)
        fork._forked = len(self.cuts), list(self.levels)
        return fork

    def join(self, fork: "Descent") -> None:
        count, levels = fork._forked
        self.cuts += fork.cuts[count:]
        if fork.levels != levels:
            self.levels = fork.levels
