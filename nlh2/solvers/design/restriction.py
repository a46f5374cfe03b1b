"""Hourly linear programs for one on/off pattern, whose solutions become exact designs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nlh2.algebra.expression import Point, Variable, interval, linear_form, names_in, pieces_of
from nlh2.algebra.hourly import Array
from nlh2.algebra.matrices import Matrices
from nlh2.algebra.solution import Mask, Pattern, Solution
from nlh2.algebra.tidying import is_exact, tidy
from nlh2.algebra.units import Commitment
from nlh2.solvers.backends.linear import solve_linear
from nlh2.solvers.design.formulation import Formulation
from nlh2.solvers.design.operation import PENALTY, Operation, Price
from nlh2.solvers.design.pricing import Pricing, curved_sizes

RADII = (4e-4, 2e-2, 4e-4, 0.2, 2e-2, 4e-4)
"""How far loads may move on a bent curve, in turn. Within the first, a secant is the curve."""
LARGEST_MARGIN = 0.15
CRUMB = 1e-4
"""A share of a size's scale."""
ROUGH, FINE = 1e-5, 3e-7
"""Tolerances. A draft may keep a crumb of each unwanted size. A design is solved until they go."""


@dataclass(frozen=True)
class Draft:
    """A program's solution. `estimate` has the true cost of its sizes, and any penalty."""

    solution: Solution
    estimate: float
    matrices: Matrices
    duals: Array
    worth: Mapping[str, float]
    is_feasible: bool


class Restriction:
    def __init__(self, model: Formulation, pattern: Pattern) -> None:
        self.model, self.pattern = model, pattern
        self.matrices = model.committed("restricted", Commitment(pattern))
        self.problem = self.matrices.problem

    def sized(self, point: Point, worth: Mapping[str, float], *, build: bool) -> Draft:
        """Every size is free, but the coefficients stay those of `point`."""
        pricing = Pricing(self.problem, point, worth)
        prices = pricing.cautious()
        for name in curved_sizes(self.problem) & prices.keys():
            size = self.problem.variables[name]
            if not point[name] and not build:
                del prices[name]
            elif not point[name]:
                # A first unit carries a share of what building at all costs.
                price = max(
                    prices[name].above, pricing.chord(size, min(0.3 * size.scale, size.high))
                )
                prices[name] = replace(prices[name], below=price, above=price)
        return self._solve(self.matrices, point, prices, ROUGH)

    def held(self, point: Point, budget: float) -> Draft:
        """Nothing new is built, and no coefficient can change.

        A size that must be held for that gets a margin that costs `budget` of the cost scale.
        """
        point, prices = self._holding(point, budget)
        return self._solve(self.matrices, point, prices)

    def made_exact(self, found: Solution) -> Solution | None:
        """Narrow the loads and close one way of each store, until the exact rows hold."""
        stated = self.model.problem
        closed: dict[str, Mask] = {}
        for radius in (*RADII, None):
            if is_exact(stated, tidied := tidy(stated, found)):
                return tidied
            if radius is None:
                break
            closed |= self._one_way(found, closed)
            loads = {name: unit.load(tidied) for name, unit in stated.units.items() if unit.curves}
            matrices = self.model.committed(
                "restricted", Commitment(self.pattern, loads, radius, closed)
            )
            narrowed = self._narrowed(matrices, found.point, is_last=radius == RADII[0])
            if narrowed.is_feasible or radius > RADII[0]:
                found = narrowed.solution
            elif not loads:
                break
        return None

    def _narrowed(self, matrices: Matrices, point: Point, *, is_last: bool) -> Draft:
        """An interior point leaves a crumb of each free size, whose flows would be missed. So a
        program that may be the last holds such sizes at zero, unless it needs them."""
        point, prices = self._holding(point, 0.0)
        if not is_last:
            return self._solve(matrices, point, prices)
        prices, sizes = (
            {k: price for k, price in prices.items() if point[k]},
            self.problem.variables,
        )
        if crumbs := {
            k: 0.0 for k in prices if point[k] < CRUMB * sizes[k].scale and not sizes[k].low
        }:
            others = {name: price for name, price in prices.items() if name not in crumbs}
            swept = self._solve(matrices, self.problem.completed(point | crumbs), others)
            if swept.is_feasible:
                return swept
        return self._solve(matrices, point, prices)

    def _one_way(self, found: Solution, closed: Mapping[str, Mask]) -> dict[str, Mask]:
        more = {}
        for pair in self.model.problem.exclusives:
            name, other = pair.inflow.name, pair.outflow.name
            inflow, outflow = found.flows[name] * pair.ratio, found.flows[other]
            both = np.minimum(inflow, outflow) > 1e-7 * pair.outflow.scale
            if both.any() and not pair.is_harmless:
                # At first only the hours that waste are decided. If others follow, all are.
                decided = both | (name in closed)
                more[name] = decided & (outflow > inflow) | closed.get(name, False)
                more[other] = decided & ~more[name] | closed.get(other, False)
        return more

    def _holding(self, point: Point, budget: float) -> tuple[Point, dict[str, Price]]:
        problem, pricing = self.problem, Pricing(self.problem, point)
        prices, point, curved = pricing.cautious(), dict(point), curved_sizes(problem)
        for name, price in list(prices.items()):
            size, at = problem.variables[name], point[name]
            low, high = self._steady_range(size, point)
            if size.is_discrete:
                point[name] = size.neighbours(at)[1]
                low, high = max(low, size.smallest), low if size.module else high
            elif low >= high and at:
                margin = min(budget * problem.cost_scale / abs(price.above), LARGEST_MARGIN * at)
                point[name] = min(at + margin, size.high)
            if low >= high or (not at and name in curved):
                del prices[name]
            else:
                prices[name] = replace(price, low=max(low, price.low), high=min(high, price.high))
        return problem.completed(point), prices

    def _steady_range(self, size: Variable, point: Point) -> tuple[float, float]:
        """The sizes around the design's own over which no coefficient or nonlinear limit moves."""
        at, low, high = point[size.name], size.low, size.high
        nodes = [s for s in self.problem.limits.values() if linear_form(s) is None]
        nodes = [
            n for n in (*nodes, *self.matrices.coefficients.values()) if size.name in names_in(n)
        ]
        for variable, node in pieces_of(nodes):
            if variable is size:
                piece = node.piece_at(at)
                low, high = max(low, min(piece.low * (1 + 1e-6), at)), min(high, piece.high)
        box = {name: (value, value) for name, value in point.items()} | {size.name: (low, high)}
        return (low, high) if all(len(set(interval(n, box))) == 1 for n in nodes) else (at, at)

    def _solve(
        self, matrices: Matrices, point: Point, prices: Mapping[str, Price], tolerance: float = FINE
    ) -> Draft:
        self.model.monitor.check_time()
        problem = matrices.problem
        # One hour can decide a size, and its dual is then worth all the hours of the horizon.
        operation = Operation(matrices, point, prices, 10 * max(PENALTY, problem.steps))
        operated = operation.solve(partial(solve_linear, tolerance=tolerance))
        found = problem.completed(operated.solution.point)
        worth, thetas = operation.worth(operated), matrices.thetas(found)
        estimate = operated.solution.cost + problem.design_cost(found)
        estimate += sum(w * (thetas[k] - operation.thetas[k]) for k, w in worth.items())
        solution = replace(operated.solution, point=found)
        estimate = estimate if operated.solved else math.inf
        return Draft(solution, estimate, matrices, operated.duals, worth, operated.is_feasible)
