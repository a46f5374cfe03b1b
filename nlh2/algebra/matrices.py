"""A problem's rows and running cost as scaled sparse matrices."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from nlh2.algebra.expression import Point, Renderer
from nlh2.algebra.hourly import Array, Hourly, Perspective
from nlh2.algebra.problem import Problem, Row
from nlh2.algebra.solution import Solution
from nlh2.algebra.unit import FLOW


class Matrices:
    """The rows are sum over coefficients k of theta_k * `parts`[k] @ v, for a problem with no
    ports.

    v holds the flows (flow by flow, each over all steps), the perspectives likewise, the design
    variables, and a 1. The part under None has theta = 1. The last row is the running cost.
    Everything is divided by its scale; costs are scaled so that a step's duals are near 1.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        steps = problem.steps
        self.flows = list(problem.flows.values())
        self.variables = list(problem.variables.values())
        self.coefficients = problem.coefficients()
        subjects = dict.fromkeys(term.subject for term in problem.terms())
        self.perspectives = [each for each in subjects if isinstance(each, Perspective)]
        self.flow_count = len(self.flows) * steps
        self.first_design = self.flow_count + len(self.perspectives) * steps
        moving = [*self.flows, *self.perspectives]
        self.start: dict[Any, int] = {each: i * steps for i, each in enumerate(moving)}
        self.start |= {v: self.first_design + i for i, v in enumerate([*self.variables, None])}
        self.scales = np.array([v.scale for v in self.variables])
        self.cost_unit = problem.cost_scale / steps

        firsts = [np.arange(steps) if row.periods is None else row.periods for row in problem.rows]
        counts = [len(first) for first in firsts]
        ends = np.cumsum(counts).tolist()
        self.spans = {
            row.name: slice(end - count, end)
            for row, count, end in zip(problem.rows, counts, ends, strict=True)
        }
        """Where each of the problem's rows lies among those of the matrices."""
        self.equal = self.by_row([row.equal for row in problem.rows]) > 0
        self.last_step = _joined([np.append(first[1:], steps) - 1 for first in firsts]).astype(int)
        hours = _joined([np.add.reduceat(problem.hours, first) for first in firsts])
        self.duration = hours / problem.hours.mean()
        """How many mean steps each row stands for."""
        # Flow i may reach `share`[i] times entry `owner`[i] of the design variables and the 1.
        owners = [self.start[flow.size] - self.first_design for flow in self.flows]
        self.owner = np.repeat(np.array(owners, dtype=int), steps)
        self.share = _joined([f.share * _scale(f.size) / f.scale for f in self.flows])
        self.parts = self._assemble()

    def by_row(self, values: list[Any]) -> Array:
        """A value for each of the problem's rows, repeated over its steps or periods."""
        counts = [span.stop - span.start for span in self.spans.values()]
        return np.repeat(np.array(values, dtype=float), counts)

    def places(self, names: Iterable[str]) -> NDArray[np.intp]:
        """Where these flows lie in v, a row for each."""
        starts = [self.start[self.problem.flows[name]] for name in names]
        return np.array([np.arange(start, start + self.problem.steps) for start in starts])

    def _assemble(self) -> dict[str | None, sparse.csr_array]:
        problem, step = self.problem, np.arange(self.problem.steps)
        cost = sum(problem.running_costs.values(), Hourly()).collected()
        total = Row("", cost, False, self.cost_unit, np.zeros(1, dtype=int))
        entries: dict[str | None, list[tuple[Any, Any, Any]]] = defaultdict(list)
        entries[None].append((np.zeros(0), step[:0], step[:0]))
        for row in [*problem.rows, total]:
            first = len(self.equal) if row is total else self.spans[row.name].start
            rows, factor = first + step, np.full(len(step), 1 / row.scale)
            if row.periods is not None:
                period = np.searchsorted(row.periods, step, side="right") - 1
                rows = first + period
                factor *= problem.hours / np.add.reduceat(problem.hours, row.periods)[period]
            for term in row.body.terms:
                columns = self.start[term.subject] + np.roll(step, term.lag) * term.moves
                weights = term.weight * _scale(term.subject) * factor
                kept = slice(None) if np.ndim(term.weight) == 0 else np.flatnonzero(weights)
                key = term.coefficient.name if term.coefficient else None
                entries[key].append((weights[kept], rows[kept], columns[kept]))
        shape = (len(self.equal) + 1, self.first_design + len(self.variables) + 1)
        parts = {}
        for key, triples in entries.items():
            weights, rows, columns = (np.concatenate(each) for each in zip(*triples, strict=True))
            places = rows.astype(np.int32), columns.astype(np.int32)
            parts[key] = sparse.csr_array((weights, places), shape=shape)
            parts[key].eliminate_zeros()
        self.coefficients = {k: v for k, v in self.coefficients.items() if k in parts}
        return parts

    @cached_property
    def dependencies(self) -> dict[int, list[str]]:
        """For each design variable, the coefficients that multiply it or its flows."""
        owners = np.append(self.owner, np.arange(len(self.variables) + 1))
        found = defaultdict(list)
        for key in self.coefficients:
            for owner in np.unique(owners[self.parts[key].indices]):
                found[int(owner)].append(key)
        return dict(found)

    def thetas(self, point: Point) -> dict[str, float]:
        """The value of each coefficient at a design."""
        render = Renderer(point)
        return {key: render(expression) for key, expression in self.coefficients.items()}

    def at(self, thetas: Mapping[str, float]) -> sparse.csr_array:
        """The rows for given coefficients."""
        present = [theta * self.parts[key] for key, theta in thetas.items() if key in self.parts]
        return self.parts[None] + sum(present[1:], present[0]) if present else self.parts[None]

    def capacity_rows(self, flows: NDArray[np.intp]) -> sparse.csr_array:
        """For each of these flows a row of what its size leaves spare."""
        weights = np.append(-np.ones(len(flows)), self.share[flows])
        columns = np.append(flows, self.first_design + self.owner[flows])
        shape = (len(flows), self.parts[None].shape[1])
        return sparse.csr_array(
            (weights, (np.tile(np.arange(len(flows)), 2), columns)), shape=shape
        )

    def design_vector(self, point: Point) -> Array:
        """The design variables, scaled, and the 1."""
        return np.append([point[v.name] for v in self.variables] / self.scales, 1.0)

    def flow_vector(self, solution: Solution) -> Array:
        """The scaled flows of a solution, which may come from another form of the problem."""
        own = set(self.problem.derived)
        stated = {name: flow for name, flow in solution.flows.items() if name not in own}
        idle = {
            flow.name: np.zeros(self.problem.steps) for flow in self.flows if flow.name not in own
        }
        known = Solution(solution.point, idle | stated, solution.cost, solution.pattern)
        return _joined([self.problem.values(flow, known) / flow.scale for flow in self.flows])

    def point(self, design: Array) -> Point:
        """Scaled design variables in the model's units. A value next to a bound moves onto it."""
        point = {}
        for variable, scaled in zip(self.variables, design, strict=False):
            exact = scaled * variable.scale
            if variable.integer and abs(exact - round(exact)) < 1e-5:
                exact = round(exact)
            if variable.is_discrete:
                nearest = min(variable.neighbours(exact), key=lambda size: abs(size - exact))
                exact = nearest if abs(nearest - exact) < 1e-5 * variable.scale else exact
            margin = 1e-9 * variable.scale
            exact = variable.high if exact > variable.high - margin else exact
            point[variable.name] = float(variable.low if exact < variable.low + margin else exact)
        return point

    def solution(self, flows: Array, design: Array, cost: float) -> Solution:
        """Scaled values in the model's units, moved inside their bounds."""
        problem, point = self.problem, self.point(design)
        flows = np.clip(flows, 0.0, self.share * self.design_vector(point)[self.owner])
        table = flows.reshape(len(self.flows), problem.steps)
        values = {flow.name: row * flow.scale for flow, row in zip(self.flows, table, strict=True)}
        pattern = dict(problem.pattern)
        solution = Solution(point, values, cost, pattern)
        for name, unit in problem.units.items():
            if f"{name} on" in values:
                pattern[name] = values[f"{name} on"] > 0.5
            values[name] = problem.evaluate(problem.ports[unit.port(FLOW)], solution)
        return solution


def _scale(subject: Any) -> float:
    return 1.0 if subject is None else float(subject.scale)


def _joined(arrays: list[Any]) -> Array:
    return np.concatenate([np.zeros(0), *arrays])
