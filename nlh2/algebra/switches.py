"""The discrete choices of an hour, on or off and charge or discharge, as binaries or relaxed."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nlh2.algebra.expression import Piece, Variable, piecewise
from nlh2.algebra.hourly import Array, Flow, Hourly, Term, hourly
from nlh2.algebra.minimum_times import count_starts, keep_times
from nlh2.algebra.problem import Gate, Problem, Row
from nlh2.algebra.solution import Mask, Solution, starts
from nlh2.algebra.unit import Switching, Unit
from nlh2.economics.annuity import HOURS_PER_YEAR

Derived = Callable[[Solution], Array]
SMALLEST_UNIT = 0.01
"""The relaxation charges a smaller unit's starts as if it had this share of its scale."""


def unit_flow(m: Problem, unit: Unit, name: str, share: Any, derived: Derived | None) -> Hourly:
    """A flow of up to `share` times a unit's capacity."""
    if derived:
        m.derived[name] = derived
    shares = np.ones(m.steps) * share * unit.rate
    return hourly(m.add_flow(Flow(name, unit.size, shares, unit.rate * unit.size.scale)))


def _binary(m: Problem, name: str, derived: Derived, *, whole: bool = True) -> Flow:
    m.derived[name] = derived
    return m.add_flow(Flow(name, None, np.ones(m.steps), 1.0, binary=whole))


def _gated(m: Problem, name: str, size: Variable, binary: Flow) -> Hourly:
    """The size where the binary is 1, and else zero."""
    flow = m.add_flow(Flow(name, size, np.ones(m.steps), size.scale))
    m.derived[name] = lambda found: found.point[size.name] * m.values(binary, found)
    m.gates.append(Gate(flow, size, binary))
    return hourly(flow)


def gate(m: Problem, unit: Unit, name: str, derived: Derived) -> Hourly:
    """A unit's capacity in the hours that a new binary picks."""
    return _gated(m, f"{name} capacity", unit.size, _binary(m, name, derived)) * unit.rate


def is_tracked(unit: Unit) -> bool:
    """Whether it matters when a unit starts."""
    return unit.switching is not None and replace(unit.switching, charged_to="") != Switching()


def charge_starts(m: Problem, unit: Unit, on: Mask) -> None:
    assert unit.switching
    yearly = unit.switching.cost_per_start * starts(on) * HOURS_PER_YEAR / len(on)
    m.cost(unit.switching.charged_to or unit.name, yearly)


def commit(m: Problem, unit: Unit) -> Hourly:
    """A binary for each hour. Returns the capacity online."""
    assert unit.switching
    binary = _binary(m, f"{unit.name} on", unit.is_on)
    if is_tracked(unit):

        def rises(found: Solution) -> Array:
            return (unit.is_on(found) - np.roll(unit.is_on(found), 1)).clip(min=0.0)

        started = hourly(_binary(m, f"{unit.name} starts", rises, whole=False))
        keep_times(m, unit, hourly(binary), started, hourly(1.0), 1.0)
        m.cost(unit.switching.charged_to or unit.name, started * unit.switching.cost_per_start)
    return _gated(m, f"{unit.name} online", unit.size, binary) * unit.rate


def relax_commitment(m: Problem, unit: Unit, online: Hourly) -> None:
    """The same rules on the capacity online, as if the unit were many small ones."""
    assert unit.switching
    if max(unit.switching.min_up_hours, unit.switching.min_down_hours) > 1:
        started = unit_flow(m, unit, f"{unit.name} started", 1.0, None)
        scale = unit.rate * unit.size.scale
        keep_times(m, unit, online, started, unit.capacity, scale, is_relaxed=True)
    if price := unit.switching.cost_per_start:
        least = max(unit.size.low, unit.size.smallest, unit.size.module)
        least = least or SMALLEST_UNIT * unit.size.scale
        inverse = [Piece(0.0, least, lambda _: 1 / least), Piece(least, math.inf, lambda x: 1 / x)]
        per_size = m.coefficient(f"{unit.name} start", piecewise("start", unit.size, inverse))
        # With the coefficient in the row and not on the cost, a cut loses far less at other sizes.
        counted = hourly(m.add_flow(Flow(f"{unit.name} starts", None, np.ones(m.steps), 1.0)))
        count_starts(m, f"{unit.name} is started", online / unit.rate * per_size, counted, 1.0)
        m.cost(unit.switching.charged_to or unit.name, counted * price)


def close(m: Problem, closed: Mapping[str, Mask]) -> None:
    """Hold flows at zero in some hours."""
    swaps = {
        m.flows[k]: replace(m.flows[k], share=m.flows[k].share * ~v) for k, v in closed.items()
    }
    if swaps:
        m.flows |= {flow.name: flow for flow in swaps.values()}
        m.rewrite(lambda body: swapped(body, swaps))


def swapped(body: Hourly, flows: Mapping[Any, Flow]) -> Hourly:
    return Hourly(tuple(replace(t, subject=flows.get(t.subject, t.subject)) for t in body.terms))


def keep_apart(m: Problem) -> None:
    """A binary for each hour that lets only one of two exclusive flows run."""
    for pair in m.exclusives:
        if pair.is_harmless:
            continue
        name = pair.inflow.name
        binary = _binary(m, f"{name} on", lambda found, name=name: 1.0 * (found.flows[name] > 0))  # type: ignore[misc]
        for flow in (pair.inflow, pair.outflow):
            picked = (
                _gated(m, f"{flow.name} gate", flow.size, binary) if flow.size else hourly(binary)
            )
            if flow is pair.outflow:
                picked = hourly(flow.size or 1.0) - picked
            m.rows.append(
                Row(f"{flow.name} alone", picked * flow.share - hourly(flow), False, flow.scale)
            )


def earns(m: Problem) -> bool:
    """Whether any running cost can be negative."""
    return any(np.min(t.extremes()[0]) < 0 for cost in m.running_costs.values() for t in cost.terms)


def limit_waste(m: Problem) -> None:
    """Rows that exclusive flows imply. They keep a relaxation from earning much by running both."""
    for pair in m.exclusives if earns(m) else ():
        if pair.is_harmless:
            continue
        inflow, outflow = pair.inflow, pair.outflow
        if (
            inflow.size
            and inflow.size is outflow.size
            and inflow.share.all()
            and outflow.share.all()
        ):
            body = (
                hourly(inflow.size)
                - hourly(inflow) / inflow.share
                - hourly(outflow) / outflow.share
            )
            m.rows.append(Row(f"{inflow.name} or not", body.collected(), False, inflow.size.scale))
        for row in [row for row in m.rows if row.is_balance and row.equal]:
            own = [t for t in row.body.terms if t.subject is outflow and not t.lag]
            if len(own) == 1 and not own[0].coefficient and np.min(own[0].weight) > 0:
                others = (t for t in row.body.terms if t.subject not in (inflow, outflow))
                uses = [
                    Term(t.subject, -np.minimum(t.extremes()[0], 0.0), None, t.lag) for t in others
                ]
                body = (Hourly(tuple(uses)) - Hourly((own[0],))).collected()
                m.rows.append(Row(f"{outflow.name} is used on {row.name}", body, False, row.scale))
