"""The whole design problem as one linear program, and the lower bound that its duals prove."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from nlh2.algebra.curves import lower_hull
from nlh2.algebra.expression import Scalar, Variable, interval, linear_form, names_in, summands
from nlh2.algebra.hourly import Array
from nlh2.algebra.matrices import Matrices
from nlh2.algebra.optimism import optimistic
from nlh2.algebra.problem import Problem
from nlh2.algebra.scaling import typical_point
from nlh2.solvers.backends.highs import solve_highs
from nlh2.solvers.design.cuts import Cut
from nlh2.solvers.design.operation import PENALTY, Operated, Operation, Price
from nlh2.solvers.design.pricing import DEAREST

Line = dict[str | None, float]
"""Slopes by variable, with the constant under None."""
CELLS = 200
"""A scale curve is bounded on this many ranges of its size."""


@dataclass(frozen=True)
class Relaxation:
    """Every coefficient at its best, every cost curve a line below it, every choice fractional."""

    operation: Operation
    lines: dict[str, Line]
    """For each design cost."""

    def costs(self, operated: Operated) -> dict[str, float]:
        """Each named cost: the design's on its line, plus that of running."""
        problem, point = self.operation.matrices.problem, operated.solution.point
        costs = {
            name: sum(slope * (point[key] if key else 1.0) for key, slope in line.items())
            for name, line in self.lines.items()
        }
        for name, cost in problem.running_costs.items():
            running = np.average(problem.evaluate(cost, operated.solution), weights=problem.hours)
            costs[name] = costs.get(name, 0.0) + float(running)
        return costs

    def slopes(self, operated: Operated) -> Array:
        """The lines plus the cut of these duals, by scaled design variable and for the 1."""
        matrices = self.operation.matrices
        slopes = Cut(matrices, operated.duals, {}).within({}).slopes
        names = [*matrices.problem.variables, None]
        for line in self.lines.values():
            slopes += np.array([line.get(name, 0.0) for name in names]) * np.append(
                matrices.scales, 1.0
            )
        return slopes

    def bound(self, operated: Operated) -> float:
        """The least of `slopes` over all designs. It holds however inexact the duals are."""
        matrices, slopes = self.operation.matrices, self.slopes(operated)
        problem = matrices.problem
        if problem.is_guide:
            return -np.inf
        design = problem.copy()
        design.rows, design.flows, design.running_costs, design.units = [], {}, {}, {}
        prices = {
            v.name: Price(slope / v.scale, slope / v.scale, v.low, v.high)
            for v, slope in zip(matrices.variables, slopes, strict=False)
        }
        operation = Operation(Matrices(design), typical_point(problem), prices)
        least = operation.solve(
            lambda program: solve_highs(program.plain(), dual_feasibility_tolerance=1e-10)
        )
        return float(slopes @ least.values) if least.solved else -np.inf


def free_variables(problem: Problem) -> list[Variable]:
    """Those that a linear program can choose: the sizes, and whatever its rows hold."""
    held = {term.subject for term in problem.terms()}
    held |= {option for options in problem.choices.values() for option in options}
    limited = {name for slack in problem.limits.values() for name in linear_form(slack) or ()}
    variables = problem.variables.values()
    return [v for v in variables if v.low < v.high and (v.size or v in held or v.name in limited)]


def relax(relaxed: Problem, penalty: float = PENALTY, cells: int = CELLS) -> Relaxation:
    problem = optimistic(relaxed)
    free = free_variables(problem)
    lines: dict[str, Line] = {}
    for name, cost in problem.design_costs.items():
        line = lines[name] = {}
        for term in summands(cost):
            for key, slope in _line_below(term, free, problem, cells).items():
                line[key] = line.get(key, 0.0) + slope
    prices = {}
    for variable in free:
        slope = sum(line.get(variable.name, 0.0) for line in lines.values())
        prices[variable.name] = Price(slope, slope, variable.low, variable.high)
    return Relaxation(Operation(Matrices(problem), typical_point(problem), prices, penalty), lines)


def free_of_charge(relaxed: Problem) -> Problem:
    problem = relaxed.copy()
    problem.design_costs, problem.running_costs = {}, {}
    problem.scales = replace(problem.scales, cost=1.0)
    return problem


def _line_below(term: Scalar, free: list[Variable], problem: Problem, cells: int) -> Line:
    names = names_in(term)
    sizes = [variable for variable in free if variable.name in names]
    form, dearest = linear_form(term), DEAREST * problem.cost_scale
    if form is not None and len(sizes) == len(names):
        if len(sizes) == 1 and form[sizes[0].name] > (most := dearest / sizes[0].scale):
            rest = (form[sizes[0].name] - most) * sizes[0].low
            return {sizes[0].name: most, None: form.get(None, 0.0) + rest}
        return form
    if len(sizes) != 1:
        return {None: interval(term)[0]}
    # Over each range of the size the cost is at least its interval's low end, whatever its shape.
    size, span = sizes[0], sizes[0].high - sizes[0].low
    edges = size.low + np.append(0.0, np.geomspace(1e-6 * min(size.scale, span), span, cells))
    edges[-1] = size.high
    floors = np.array([interval(term, {size.name: ends})[0] for ends in pairwise(edges)])
    corners = np.column_stack([np.append(edges[:-1], edges[1:]), np.tile(floors, 2)])
    hull = lower_hull(corners / [size.scale, problem.cost_scale]) * [size.scale, problem.cost_scale]
    at = min(max(size.scale, size.low + 1e-4 * min(span, size.scale)), size.low + span / 2)
    left = min(int(np.searchsorted(hull[:, 0], at, side="right")) - 1, len(hull) - 2)
    run, rise = hull[left + 1] - hull[left] if len(hull) > 1 else (1.0, 0.0)
    slope = min(float(rise / run), dearest / size.scale)
    return {size.name: slope, None: float((corners[:, 1] - slope * corners[:, 0]).min())}
