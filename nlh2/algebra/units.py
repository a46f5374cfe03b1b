"""The pass that writes each unit in flows and rows: relaxed, restricted or exact."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np

from nlh2.algebra import switches
from nlh2.algebra.curves import Cell, hull, lower_hull, pieces, polyline
from nlh2.algebra.hourly import Array, Hourly, Perspective, Port, hourly
from nlh2.algebra.problem import Problem, Row
from nlh2.algebra.solution import Mask, Pattern, Solution
from nlh2.algebra.unit import FLOW, ONLINE, Unit
from nlh2.physics.operations import Expr

Form: TypeAlias = Literal["relaxed", "restricted", "exact"]
"""A linear relaxation; a linear program on chords; the curves as they are."""


@dataclass(frozen=True)
class Commitment:
    """The discrete choices of operation that are made already."""

    pattern: Pattern = field(default_factory=dict)
    loads: Mapping[str, Array] = field(default_factory=dict)
    """Each of these units stays on the piece of its curves that holds this load."""
    radius: float = 0.0
    """On a bent piece, the restricted form stays this near to that load."""
    closed: Mapping[str, Mask] = field(default_factory=dict)
    """The hours in which a flow is zero."""


def expand(stated: Problem, form: Form, commitment: Commitment | None = None) -> Problem:
    """The problem with no ports. A pattern that is not given is left to the solver."""
    commitment, m = commitment or Commitment(), stated.copy()
    m.pattern = dict(commitment.pattern)
    m.rows = [replace(row, elastic=_forced(stated, row, commitment)) for row in m.rows]
    switches.close(m, commitment.closed)
    if form == "relaxed":
        switches.limit_waste(m)
    elif form != "restricted" and not commitment.closed and m.waste_can_pay:
        switches.keep_apart(m)
    for unit in m.units.values():
        _Writer(m, stated, unit, form, commitment).write()

    def in_flows(body: Hourly) -> Hourly:
        total = Hourly()
        for term in body.terms:
            if isinstance(term.subject, Port):
                part = m.ports[term.subject].earlier(term.lag) * term.weight
                total += part * term.coefficient if term.coefficient else part
            else:
                total += Hourly((term,))
        return total.collected()

    m.rewrite(in_flows)
    return m


def _forced(m: Problem, row: Row, commitment: Commitment) -> tuple[bool, bool]:
    """Whether a row can be below or above zero with no flow but the units' least."""
    short = surplus = False
    for term in row.body.terms:
        if isinstance(port := term.subject, Port):
            unit = m.units[port.unit]
            may_stop = unit.switching and unit.name not in commitment.pattern
            idles = port.key != ONLINE and not any(unit.pieces[0].at(unit.min_load))
            if may_stop or (idles and unit.name not in commitment.loads):
                continue
        elif term.moves:
            continue
        low, high = term.extremes()
        short, surplus = short or bool(np.min(low) < 0), surplus or bool(np.max(high) > 0)
    return short, surplus and row.equal


def direction(m: Problem, port: Port | Perspective) -> float:
    """1 if less of a port never hurts, -1 if more never does, and else 0."""
    signs = set()
    bodies = [(row.body * -1.0, row.equal) for row in m.rows]
    for body, equal in [*bodies, *((cost, False) for cost in m.running_costs.values())]:
        for term in body.terms:
            if term.subject == port:
                low, high = term.extremes()
                signs |= {1.0} if equal or np.max(high) > 0 else set()
                signs |= {-1.0} if equal or np.min(low) < 0 else set()
    return 0.0 if len(signs) == 2 else max(signs, default=1.0)


class _Writer:
    def __init__(
        self, m: Problem, stated: Problem, unit: Unit, form: Form, commitment: Commitment
    ) -> None:
        self.m, self.unit, self.form, self.commitment = m, unit, form, commitment
        self.keys = [FLOW, *unit.curves]
        self.signs = [direction(stated, unit.port(key)) for key in unit.curves]
        self.is_free = bool(unit.switching) and unit.name not in commitment.pattern
        self.on: Any = commitment.pattern.get(unit.name, 1.0) * 1.0
        self.online = unit.capacity * self.on
        self.scale = unit.port(FLOW).scale
        self.online_is_read = any(term.subject == unit.port(ONLINE) for term in stated.terms())

    def write(self) -> None:
        m, unit = self.m, self.unit
        if unit.switching and not self.is_free:
            switches.charge_starts(m, unit, self.commitment.pattern[unit.name])
        if self.form == "exact":
            self._exactly()
        elif unit.name in self.commitment.loads:
            self._on_secants(self.commitment.loads[unit.name])
        elif self.form == "relaxed":
            self._within(np.array([p for cell in unit.cells for p in cell.enclosure()]))
        else:
            self._within(self._knots())
        m.ports[unit.port(ONLINE)] = self.online

    def _knots(self) -> Array:
        cells = self.unit.cells
        return np.unique([*(c.at(c.low) for c in cells), cells[-1].at(cells[-1].high)], axis=0)

    def _within(self, points: Array) -> None:
        """Any mix of these rows of a load and its flows."""
        tracked = self.is_free and (self.online_is_read or switches.is_tracked(self.unit))
        if self.is_free and not tracked:
            points = np.vstack([np.zeros(points.shape[1]), points])
        if tracked or len(self.signs) > 1 or not all(self.signs):
            self._mixed(hull(points), tracked)
        elif self.signs:
            # Only the better side of the hull matters, and it is convex.
            flip = np.array([1.0, self.signs[0]])
            side = lower_hull(points * flip) * flip
            self._in_segments(pieces([polyline(side)], side[0, 0], side[-1, 0]))
        else:
            self._in_segments(pieces([], points.min(), points.max()))

    def _mixed(self, corners: Array, tracked: bool) -> None:
        """A flow for each corner: the capacity that runs there."""
        idles = not tracked and not corners[0].any()
        corners = corners[int(idles) :]
        shares = [self._flow(f"at {index}", self.on) for index in range(len(corners))]
        running = sum(shares, Hourly())
        body = (self.online - running).collected()
        names = tuple(f"{self.unit.name} at {index}" for index in range(len(corners)))
        is_full = not (tracked or idles)
        self.m.rows.append(Row(f"{self.unit.name} mix", body, is_full, self.scale, shared_by=names))
        for key, column in zip(self.keys, corners.T, strict=True):
            parts = (share * weight for share, weight in zip(shares, column, strict=True))
            self.m.ports[self.unit.port(key)] = sum(parts, Hourly())
        if tracked:
            self.online = running
            switches.relax_commitment(self.m, self.unit, running)

    def _on_secants(self, load: Array) -> None:
        unit, radius = self.unit, self.commitment.radius
        low, high, bent = self._piece_holding(load)
        bent |= bool(unit.opaque_curves)
        load = load.clip(low, high)
        low = np.where(bent, np.maximum(low, load - radius), low)
        high = np.where(bent, np.minimum(high, load + radius), high)
        beyond = self._flow("beyond", self.on * (high - low))
        self.m.ports[unit.port(FLOW)] = self.online * low + beyond
        for key, curve in unit.curves.items():
            slope = (curve(high) - curve(low)) / np.where(high > low, high - low, 1.0)
            self.m.ports[unit.port(key)] = self.online * curve(low) + beyond * slope

    def _piece_holding(self, load: Array) -> tuple[Array, Array, Mask]:
        table = np.array([(p.low, p.high, p.error) for p in self.unit.pieces])
        chosen = table[np.searchsorted(table[:-1, 1], load)]
        return chosen[:, 0], chosen[:, 1], chosen[:, 2] > 0

    def _exactly(self) -> None:
        unit, cells = self.unit, self.unit.pieces
        if self.is_free:
            self.online = switches.commit(self.m, unit)
        in_order = len(cells) == 1 or self._fills_in_order(cells)
        load = None if in_order else self.commitment.loads.get(unit.name)
        start = None if load is None else self._piece_holding(load)[0]
        segments = self._in_segments(cells, start)
        for index, (cell, segment) in enumerate(zip(cells, segments, strict=True)):
            width, name = cell.high - cell.low, f"{unit.name} {index}"
            if index and not in_order and load is None:
                before = cells[index - 1]
                reached = switches.gate(
                    self.m, unit, f"{name} reached", partial(_above, unit, cell)
                )
                self._require(
                    f"{name} after", segments[index - 1] - reached * (before.high - before.low)
                )
                self._require(f"{name} in turn", reached * width - segment)
            if self.is_free:
                self._require(f"{unit.name} off {index}", self.online * width - segment)

    def _fills_in_order(self, cells: list[Cell]) -> bool:
        """Whether each curve only gets worse with the load, so that no binary need keep order."""
        for column, sign in enumerate(self.signs):
            slopes = []
            for cell in cells:
                if not sign or min(sign * bend for bend in cell.bends[column]) < 0:
                    return False
                function, step = cell.functions[column], 1e-6 * (cell.high - cell.low)
                slopes += [
                    (function(x + step) - function(x)) / step for x in (cell.low, cell.high - step)
                ]
            if (np.diff(sign * np.array(slopes)) < -1e-7).any():
                return False
        return True

    def _in_segments(self, cells: list[Cell], start: Array | None = None) -> list[Hourly]:
        """The least load, and a flow for each cell on top. `start` leaves only one cell open."""
        unit = self.unit
        base: Any = cells[0].at(cells[0].low)
        if start is not None:
            base = [start, *(curve(start) for curve in unit.curves.values())]
        ports, segments = [self.online * each for each in base], []
        for index, cell in enumerate(cells):
            width = cell.high - cell.low
            is_open = self.on * (1.0 if start is None else start == cell.low)
            segment = self._flow(str(index), is_open * width, partial(_filled, unit, cell, is_open))
            segments.append(segment)
            ports[0] += segment
            for column, function in enumerate(cell.functions if width else (), 1):
                if any(cell.bends[column - 1]):
                    name = f"{unit.name} {index} {self.keys[column]}"
                    rise = partial(_rise, function, cell.low, unit.rate)
                    flow = self.m.flows[f"{unit.name} {index}"]
                    ports[column] += hourly(Perspective(name, flow, unit.size, rise))
                else:
                    ports[column] += segment * ((function(cell.high) - function(cell.low)) / width)
        self.m.ports |= {unit.port(key): port for key, port in zip(self.keys, ports, strict=True)}
        return segments

    def _flow(
        self, suffix: str, share: Any, derived: Callable[[Solution], Array] | None = None
    ) -> Hourly:
        return switches.unit_flow(self.m, self.unit, f"{self.unit.name} {suffix}", share, derived)

    def _require(self, name: str, body: Hourly) -> None:
        self.m.rows.append(Row(name, body.collected(), False, self.scale))


def _rise(function: Callable[[Expr], Expr], low: float, rate: float, flow_per_size: Expr) -> Expr:
    return rate * (function(low + flow_per_size / rate) - function(low))


def _filled(unit: Unit, cell: Cell, is_open: Any, solution: Solution) -> Array:
    beyond = (unit.load(solution) - cell.low).clip(0.0, cell.high - cell.low)
    return np.asarray(beyond * unit.values(ONLINE, solution) * is_open)


def _above(unit: Unit, cell: Cell, solution: Solution) -> Array:
    return (unit.load(solution) > math.nextafter(cell.low, 2.0)) * unit.is_on(solution)
