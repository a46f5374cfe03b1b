"""When to run the units that can switch: read off a relaxed solution, or moved by duals."""

from functools import partial

import numpy as np

from nlh2.algebra.expression import Point, Renderer, value
from nlh2.algebra.hourly import Array, Flow, Port, Term
from nlh2.algebra.matrices import Matrices
from nlh2.algebra.problem import Problem
from nlh2.algebra.solution import Mask, Pattern, Solution
from nlh2.algebra.switches import is_tracked
from nlh2.algebra.unit import FLOW, ONLINE, Switching, Unit
from nlh2.economics.annuity import HOURS_PER_YEAR
from nlh2.solvers.design.commitment import cheapest_pattern, keeps_its_times, round_loads

UNSUPPLIED = 8.0
"""An hour on without the supply for it counts as this many hours of lost capacity."""
WASTEFUL = 0.1
THRESHOLD = 0.3
"""Well below a half, since a stop lasts its minimum time, and stores can bridge a short lull."""


def rounded(
    stated: Problem, merged: Problem, relaxed: Solution, threshold: float | None = THRESHOLD
) -> list[Pattern]:
    """Hourly patterns that follow a solution of the `merged` relaxation, the most promising first.

    In the first, a unit with minimum times or start costs is on where about this `threshold` of it
    is. With None it follows its supply, as other units do.
    """
    flows = {name: np.repeat(flow, merged.hours) for name, flow in relaxed.flows.items()}
    hourly = Solution(relaxed.point, flows, relaxed.cost)
    options = {n: _options(stated, u, hourly) for n, u in stated.units.items() if u.switching}
    for name, others in options.items():
        unit, first = stated.units[name], others[0]
        capacity = unit.rate * relaxed.point[unit.size.name]
        if threshold and unit.switching and is_tracked(unit) and capacity:
            online = merged.evaluate(merged.ports[unit.port(ONLINE)], relaxed) / capacity
            share, hour = np.repeat(online, merged.hours), stated.cost_scale / HOURS_PER_YEAR
            costs = hour * (1 - threshold) * share, hour * threshold * (1 - share)
            first = cheapest_pattern(*costs, unit.switching)
        others.insert(0, first)
    patterns = [
        dict(zip(options, each, strict=True)) for each in zip(*options.values(), strict=True)
    ]
    distinct = {b"".join(on.tobytes() for on in each.values()): each for each in patterns}
    return list(distinct.values()) or [{}]


def _options(stated: Problem, unit: Unit, relaxed: Solution) -> list[Mask]:
    """Low loads saved up; on at a real load; at any load; wherever there is supply; then three
    that need more storage."""
    assert unit.switching
    load, least = unit.load(relaxed), unit.min_load
    possible, always = supplied(stated, unit, relaxed), np.ones(len(load), dtype=bool)
    owning = value(
        stated.design_costs.get(unit.switching.charged_to or unit.name, 0.0), relaxed.point
    )
    hour_of_capacity = max(owning, 0.02 * stated.cost_scale) / HOURS_PER_YEAR

    def kept_to_the_rules(wanted: Mask, unsupplied: float = UNSUPPLIED) -> Mask:
        assert unit.switching
        if not is_tracked(unit):
            return wanted
        cost_on = np.where(possible, 0.3 * ~wanted, unsupplied)
        cost_off = np.where(wanted, np.maximum(load, 0.5), 0.0)
        return cheapest_pattern(
            cost_off * hour_of_capacity, cost_on * hour_of_capacity, unit.switching
        )

    if not relaxed.point[unit.size.name]:
        return [~always] * 7
    if not least and not any(unit.pieces[0].at(0.0)):
        return [kept_to_the_rules(load > 1e-4), *[always] * 6]
    saved_up = partial(round_loads, load, min_load=least, is_wasteful=_is_wasteful(stated, unit))
    found = [saved_up(possible), possible & (load > max(0.9 * least, 1e-4))]
    found += [possible & (load > max(0.1 * least, 1e-4)), possible]
    stored = [saved_up(always), load > max(0.2 * least, 1e-4)]
    return [*map(kept_to_the_rules, found), *(kept_to_the_rules(on, 0.1) for on in stored), always]


def _is_wasteful(stated: Problem, unit: Unit) -> bool:
    """Whether a unit of flow takes more, or gives less, at the least load than at the highest."""
    bodies = [(row.body, 1.0) for row in stated.rows if row.is_balance]
    bodies += [(cost, -1.0) for cost in stated.running_costs.values()]
    gives = {
        term.subject: sign * float(np.mean(term.weight))
        for body, sign in bodies
        for term in body.terms
    }
    ends = (unit.pieces[0].at(unit.min_load)[1:], unit.pieces[-1].at(unit.max_load)[1:])
    for key, least, most in zip(unit.curves, *ends, strict=True):
        lost = most * unit.min_load / unit.max_load - least
        if np.sign(gives.get(unit.port(key), 0.0)) * lost > WASTEFUL * abs(least):
            return True
    return False


def supplied(stated: Problem, unit: Unit, relaxed: Solution) -> Mask:
    """The hours in which every balance could serve the unit's least load, with the stores run as
    they are."""
    point, render = relaxed.point, Renderer(relaxed.point)
    stored = {flow for pair in stated.exclusives for flow in (pair.inflow, pair.outflow)}
    capacity = unit.rate * point[unit.size.name]
    least = dict(
        zip([ONLINE, FLOW, *unit.curves], [1.0, *unit.pieces[0].at(unit.min_load)], strict=True)
    )

    def at_best(term: Term) -> Array:
        subject = term.subject
        factor = term.weight * (render(term.coefficient.expression) if term.coefficient else 1.0)
        if isinstance(subject, Port) and subject.unit == unit.name:
            return np.asarray(1.02 * factor * least[subject.key] * capacity)
        if isinstance(subject, Port):
            other = stated.units[subject.unit]
            return np.asarray(np.maximum(factor, 0.0) * 2 * other.rate * point[other.size.name])
        if isinstance(subject, Flow):
            most = subject.share * stated.values(subject.size, relaxed)
            return np.asarray(
                np.maximum(factor, 0.0)
                * (relaxed.flows[subject.name] if subject in stored else most)
            )
        return np.asarray(factor * stated.values(subject, relaxed))

    possible = np.ones(stated.steps, dtype=bool)
    for row in (row for row in stated.rows if row.is_balance):
        own = [t for t in row.body.terms if getattr(t.subject, "unit", None) == unit.name]
        if np.mean(sum(map(at_best, own))) < 0:
            possible &= sum(map(at_best, row.body.terms)) >= -1e-9 * row.scale
    return possible


def cost_of_being_on(
    stated: Problem, unit: Unit, matrices: Matrices, duals: Array, point: Point
) -> Array:
    """What each hour on at the best load adds to the yearly cost, at the duals of a program."""
    render = Renderer(point)
    prices = {key: np.zeros(stated.steps) for key in (ONLINE, FLOW, *unit.curves)}
    bodies = [
        (cost, np.full(stated.steps, 1 / stated.steps)) for cost in stated.running_costs.values()
    ]
    for row in stated.rows:
        dual = duals[matrices.spans[row.name]] * matrices.cost_unit / row.scale
        if row.periods is not None:
            lengths = np.diff(row.periods, append=stated.steps)
            dual = np.repeat(dual / lengths, lengths)
        bodies.append((row.body, -dual))
    for body, weights in bodies:
        for term in body.terms:
            if isinstance(port := term.subject, Port) and port.unit == unit.name:
                factor = render(term.coefficient.expression) if term.coefficient else 1.0
                prices[port.key] += np.roll(weights * term.weight * factor, -term.lag)
    knots = np.array([[1.0, *cell.at(end)] for cell in unit.cells for end in (cell.low, cell.high)])
    least = (knots @ np.array(list(prices.values()))).min(axis=0)
    return np.asarray(least * unit.rate * point[unit.size.name])


def flipped(unit: Unit, on: Mask, cost_on: Array, count: float) -> Mask:
    """The pattern with about `count` of the most rewarding changes that keep the unit's rules.

    Duals overrate a change, more so several in a row, so each is charged a toll.
    """
    assert unit.switching
    gain = np.where(on, cost_on, -cost_on)
    if not is_tracked(unit):
        # Neighbouring hours draw on the same stores, so only the best of them changes.
        neighbours = np.max([np.roll(gain, shift) for shift in (-2, -1, 1, 2)], axis=0)
        worth = np.flatnonzero((gain > 0) & (gain >= neighbours))
        best = worth[np.argsort(-gain[worth], kind="stable")][: max(int(count), 1)]
        return on ^ np.isin(np.arange(len(on)), best)
    per_hour = len(on) / HOURS_PER_YEAR
    low, high, found = (
        0.0,
        float(np.abs(gain).max()) * 2 + unit.switching.cost_per_start / per_hour,
        on,
    )
    toll = max(float(np.abs(gain).mean()), 1e-3 * high / len(on))
    for _ in range(10):
        off, running = toll * on * per_hour, (cost_on + toll * ~on) * per_hour
        tried = cheapest_pattern(off, running, unit.switching)
        changes = int(np.sum(tried != on))
        if changes and (found is on or changes >= count):
            found = tried
        if count <= changes <= 3 * count:
            break
        low, high = (toll, high) if changes > count else (low, toll)
        toll = float(np.sqrt(low * high)) if low else toll / 4
    return _best_changes(on, found, gain, count, unit.switching)


def _best_changes(on: Mask, other: Mask, gain: Array, count: float, rules: Switching) -> Mask:
    """The most rewarding stretches in which `other` differs, up to `count` hours or the first."""
    differs = np.flatnonzero(on != other)
    stretches = np.split(differs, np.flatnonzero(np.diff(differs) > 1) + 1) if len(differs) else []
    found = on
    for hours in sorted(stretches, key=lambda hours: -gain[hours].mean()):
        tried = found.copy()
        tried[hours] = other[hours]
        if (found is on or np.sum(tried != on) <= count) and keeps_its_times(tried, rules):
            found = tried
    return other if found is on else found
