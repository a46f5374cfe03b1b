"""The builder that a model writes its exact hourly problem against, once.

The passes beside this module derive from it what each solver needs: `units.expand`, then
`merging.merge` and `optimism.optimistic`. None of them asks anything of the model's signs or
shapes.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from nlh2.algebra.calendar import Calendar, Starts
from nlh2.algebra.curves import Curve
from nlh2.algebra.expression import (
    Box,
    Point,
    Renderer,
    Scalar,
    Variable,
    interval,
    linear_form,
    value,
)
from nlh2.algebra.hourly import (
    Array,
    Coefficient,
    Flow,
    Hourly,
    Perspective,
    Port,
    Relation,
    Term,
    hourly,
)
from nlh2.algebra.solution import Solution
from nlh2.algebra.unit import Switching, Unit
from nlh2.economics.annuity import HOURS_PER_YEAR

CAP = 1000.0
"""Unless the case sets a limit, no size or flow exceeds this many times its magnitude."""


@dataclass(frozen=True)
class Row:
    """The mean of `body` over each period, or else its value in each step, is zero or above."""

    name: str
    body: Hourly
    equal: bool
    scale: float
    periods: Starts | None = None
    is_balance: bool = False
    """Whether it is the balance of a bus, where a shortfall is reported."""
    shared_by: tuple[str, ...] = ()
    """The flows, if it only says that together they keep to the limit which each of them has."""
    on_steps: Callable[[Starts], Hourly] | None = None
    """The body that takes its place on merged steps of these lengths, if its mean will not do."""
    elastic: tuple[bool, bool] = (False, False)
    """Whether some design forces it below zero, and above. Linear programs then pay to miss it."""


@dataclass(frozen=True)
class Exclusive:
    """Two flows that never run in the same hour. A unit of `inflow` undoes `ratio` of `outflow`."""

    inflow: Flow
    outflow: Flow
    ratio: float
    is_harmless: bool
    """Whether running both can always be netted out, at no cost and with every row still met."""


@dataclass(frozen=True)
class Gate:
    """`flow` equals `size` times `binary`."""

    flow: Flow
    size: Variable
    binary: Flow


@dataclass(frozen=True)
class Scales:
    """Rough magnitudes of sizes, flows and rows by name, and of the yearly cost."""

    of: Mapping[str, float] = field(default_factory=dict)
    cost: float = 1.0
    held: Mapping[str, float] = field(default_factory=dict)
    """Design variables to fix, whatever range the model gives them."""


class Problem:
    """Design variables, hourly flows and rows, and yearly costs, on chronological steps."""

    def __init__(self, calendar: Calendar, scales: Scales | None = None) -> None:
        self.calendar, self.scales = calendar, scales or Scales()
        self.hours = np.ones(calendar.hours, dtype=np.int64)
        self.variables: dict[str, Variable] = {}
        self.factors: dict[str, Scalar] = {}
        """Every coefficient's expression, also of those that the case makes constant."""
        self.flows: dict[str, Flow] = {}
        self.units: dict[str, Unit] = {}
        self.rows: list[Row] = []
        self.limits: dict[str, Scalar] = {}
        self.choices: dict[str, list[Variable]] = {}
        self.exclusives: list[Exclusive] = []
        self.design_costs: dict[str, Scalar] = {}
        self.running_costs: dict[str, Hourly] = {}
        """What a year of such hours would cost."""
        self.outputs: dict[str, Hourly] = {}
        self.followers: list[Callable[[Point], Point]] = []
        """Each makes some decisions fit the sizes, as a pipe's diameter follows its flow."""
        self.proposals: list[Callable[[Point], list[Point]]] = []
        """Each gives other values of some decisions, from which a search may start."""
        self.waste_can_pay = True
        """If not, the exact form leaves out the binaries that keep exclusive flows apart."""
        self.is_guide = False
        """Set by a pass whose outcome resembles the problem but is no relaxation of it."""
        self.gates: list[Gate] = []
        self.ports: dict[Port, Hourly] = {}
        self.pattern: dict[str, Any] = {}
        self.derived: dict[str, Callable[[Solution], Array]] = {}
        """For each flow that a pass added, its value in a solution."""

    def copy(self) -> Problem:
        """A problem that a pass may change without changing this one."""
        twin = copy.copy(self)
        vars(twin).update({k: v.copy() for k, v in vars(self).items() if type(v) in (dict, list)})
        return twin

    @property
    def steps(self) -> int:
        return len(self.hours)

    @property
    def cost_scale(self) -> float:
        return self.scales.cost

    def size(
        self,
        name: str,
        low: float = 0.0,
        high: float | None = None,
        *,
        module: float = 0.0,
        smallest: float = 0.0,
    ) -> Variable:
        """A capacity. It is a whole number of modules if `module` is given."""
        scale = self.scales.of.get(name, 1.0)
        most = max(CAP * scale, 10 * max(low, smallest, module)) if high is None else high
        if module:
            low, smallest = (module * math.ceil(x / module - 1e-9) for x in (low, smallest))
            most = module * math.floor(most / module + 1e-9)
        low, most = max(low, smallest * (low > 0)), most * (most >= smallest)
        return self._add(
            Variable(
                name, float(low), float(most), scale, False, True, module, smallest, high is None
            )
        )

    def decision(
        self, name: str, low: float, high: float, *, integer: bool = False, scale: float = 0.0
    ) -> Variable:
        """A design variable that is no capacity, such as a pressure or a number of stations."""
        scale = 1.0 if integer else scale or max(abs(low), abs(high)) or 1.0
        return self._add(Variable(name, float(low), float(high), scale, integer))

    def _add(self, variable: Variable) -> Variable:
        _require_new(variable.name, self.variables)
        if (held := self.scales.held.get(variable.name)) is not None:
            variable = replace(variable, low=float(held), high=float(held), capped=False)
        self.variables[variable.name] = variable
        return variable

    def choice(self, name: str, options: list[int]) -> list[Variable]:
        """A binary per option, of which exactly one is 1."""
        low = float(len(options) == 1)
        self.choices[name] = [self.decision(f"{name}_{o}", low, 1, integer=True) for o in options]
        return self.choices[name]

    def coefficient(self, name: str, expression: Scalar) -> Coefficient | float:
        """A factor for hourly terms that depends on the design."""
        _require_new(name, self.factors)
        self.factors[name] = expression
        low, high = interval(expression)
        if not math.isfinite(high - low):
            raise ValueError(f"{name} has no finite range. Narrow the sizes that it depends on")
        return low if low == high else Coefficient(name, expression)

    def flow(self, name: str, size: Variable | None = None, share: Any = None) -> Hourly:
        """A variable per hour from zero to `share` times `size`. With neither it is unlimited."""
        scale = self.scales.of.get(f"flow {name}", 1.0)
        capped = size is None and share is None
        share = (CAP * scale if capped else 1.0) if share is None else np.asarray(share, float)
        return hourly(
            self.add_flow(Flow(name, size, np.ones(self.steps) * share, scale, False, capped))
        )

    def add_flow(self, flow: Flow) -> Flow:
        _require_new(flow.name, self.flows)
        if flow.share.min() < 0:
            raise ValueError(f"{flow.name} has a limit below zero")
        self.flows[flow.name] = flow
        return flow

    def unit(
        self,
        name: str,
        size: Variable,
        curves: Mapping[str, Curve] | None = None,
        *,
        rate: float = 1.0,
        min_load: Array | float = 0.0,
        max_load: Array | float = 1.0,
        switching: Switching | None = None,
    ) -> Unit:
        """A converter whose flow is its load times `rate` times `size`."""
        _require_new(name, self.units)
        loads = float(np.min(min_load)), float(np.max(max_load))
        unit = self.units[name] = Unit(name, size, rate, dict(curves or {}), *loads, switching)
        if np.ptp(min_load):
            self.require(f"{name} min_load", unit.flow >= unit.online * min_load)
        if np.ptp(max_load):
            self.require(f"{name} max_load", unit.flow <= unit.online * max_load)
        return unit

    def exclusive(self, inflow: Hourly, outflow: Hourly, ratio: float, *, always: bool) -> None:
        """Once all rows are written. Without `always`, only if netting the two does no harm."""
        flows: list[Any] = [each.terms[0].subject for each in (inflow, outflow)]
        netting = {flows[0]: -1.0, flows[1]: -ratio}
        bodies = [(row.body, row.equal) for row in self.rows]
        is_harmless = True
        for body, equal in [*bodies, (-sum(self.running_costs.values(), Hourly()), False)]:
            terms = [t for t in body.terms if t.subject in netting]
            change = Hourly(
                tuple(Term(None, t.weight * netting[t.subject], t.coefficient) for t in terms)
            )
            noise = 1e-12 * sum(np.abs(term.weight).max() for term in change.terms)
            for low, high in (term.extremes() for term in change.collected().terms):
                is_harmless &= bool(np.min(low) >= -noise and (np.max(high) <= noise or not equal))
            is_harmless &= not any(term.lag for term in terms)
        if always or is_harmless:
            self.exclusives.append(Exclusive(flows[0], flows[1], ratio, is_harmless))

    def require(self, name: str, relation: Relation, *, is_balance: bool = False) -> None:
        """A constraint on each hour, or on each period if it compares sums."""
        if not isinstance(relation, Relation):
            raise TypeError(f"{name} compares no flows. Write a limit on sizes with `limit`")
        _require_new(name, [row.name for row in self.rows])
        body, periods = relation.body + relation.once, None
        if relation.per != "hour":
            periods, length = self.calendar.periods(relation.per)
            body = relation.body + relation.once / length
        if (body := body.collected()).terms:
            scale = self.scales.of.get(f"row {name}", 1.0)
            self.rows.append(Row(name, body, relation.equal, scale, periods, is_balance))

    def limit(self, name: str, slack: Scalar) -> None:
        """A constraint on the design: `slack`, of a magnitude near 1, is at least zero."""
        self.limits[name] = slack

    def cost(self, name: str, amount: Hourly | Scalar) -> None:
        """A yearly cost of the design, or a cost in each hour. Revenue is a negative cost."""
        if isinstance(amount, Hourly):
            total = self.running_costs.get(name, Hourly()) + amount * HOURS_PER_YEAR
            self.running_costs[name] = total.collected()
        else:
            self.design_costs[name] = self.design_costs.get(name, 0.0) + amount

    def output(self, name: str, expression: Hourly) -> Hourly:
        """Name an expression, so that it can be read from a solution."""
        self.outputs[name] = expression
        return expression

    def terms(self) -> Iterator[Term]:
        for body in (*(row.body for row in self.rows), *self.running_costs.values()):
            yield from body.terms

    def rewrite(self, change: Callable[[Hourly], Hourly]) -> None:
        """Apply a change to the rows, the running costs and the units' ports."""
        self.rows = [replace(row, body=change(row.body)) for row in self.rows]
        self.running_costs = {name: change(cost) for name, cost in self.running_costs.items()}
        self.ports = {port: change(body) for port, body in self.ports.items()}

    def coefficients(self) -> dict[str, Scalar]:
        """The expression of each coefficient that the rows and running costs hold."""
        return {t.coefficient.name: t.coefficient.expression for t in self.terms() if t.coefficient}

    def completed(self, point: Point) -> Point:
        """The design with its other decisions made to fit its sizes."""
        for follow in self.followers:
            point = follow(point)
        return point

    def allows(self, point: Point, box: Box, *, linear: bool = True) -> bool:
        """Whether a design lies in the box, can be built, and keeps the limits.

        Without `linear`, the linear limits are left to the program that gave the design.
        """
        for name, variable in self.variables.items():
            (low, high), at = interval(variable, box), point[name]
            if not low <= at <= high or (variable.integer and at != round(at)):
                return False
            if variable.is_discrete and len(set(variable.neighbours(at))) > 1:
                return False
        render = Renderer(point)
        slacks = (each for each in self.limits.values() if linear or not linear_form(each))
        return all(render(slack) > -1e-6 for slack in slacks)

    def design_cost(self, point: Point) -> float:
        render = Renderer(point)
        return float(sum(render(cost) for cost in self.design_costs.values()))

    def evaluate(
        self, expression: Hourly, solution: Solution, thetas: Mapping[str, float] | None = None
    ) -> Array:
        """An expression in each step. `thetas` replaces the design's own coefficients."""
        total, render = np.zeros(self.steps), Renderer(solution.point)
        for term in expression.terms:
            factor = 1.0
            if known := term.coefficient:
                factor = thetas[known.name] if thetas else render(known.expression)
            values = self.values(term.subject, solution)
            total += factor * term.weight * (np.roll(values, term.lag) if term.lag else values)
        return total

    def values(self, subject: Any, solution: Solution) -> Any:
        if isinstance(subject, Flow):
            known = solution.flows.get(subject.name)
            return self.derived[subject.name](solution) if known is None else known
        if isinstance(subject, Port):
            return self.units[subject.unit].values(subject.key, solution)
        if isinstance(subject, Perspective):
            size, flow = solution.point[subject.size.name], self.values(subject.flow, solution)
            return size * subject.function(flow / size) if size else 0.0 * flow
        return 1.0 if subject is None else solution.point[subject.name]

    def costs(self, solution: Solution) -> dict[str, float]:
        """Each named yearly cost of a solution."""
        costs = {name: value(cost, solution.point) for name, cost in self.design_costs.items()}
        for name, cost in self.running_costs.items():
            running = np.average(self.evaluate(cost, solution), weights=self.hours)
            costs[name] = costs.get(name, 0.0) + float(running)
        for name, unit in self.units.items():
            if not self.ports and unit.switching and unit.switching.cost_per_start:
                owner = unit.switching.charged_to or name
                costs[owner] = costs.get(owner, 0.0) + unit.cost_of_starts(solution)
        return costs

    def misses(self, solution: Solution) -> dict[str, Array]:
        """By how much of its scale a solution misses each row, in each hour or period."""
        found = {}
        for row in self.rows:
            body = self.evaluate(row.body, solution) / row.scale
            if row.periods is not None:
                body = np.add.reduceat(body, row.periods) / np.diff(row.periods, append=len(body))
            found[row.name] = np.abs(body) if row.equal else (-body).clip(min=0.0)
        return found


def _require_new(name: str, known: Any) -> None:
    if name in known:
        raise ValueError(f"the name {name} is used twice. Choose another")
