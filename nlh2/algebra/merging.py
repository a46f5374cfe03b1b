"""The pass that merges neighbouring hours into steps.

The mean of a row over a step is a row in the mean flows and in the stocks at the step's ends, so
the merged problem is a relaxation. Where that fails, as when a price changes within a step, the
outcome is marked as a guide: it may steer a search, but proves nothing.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nlh2.algebra.expression import interval
from nlh2.algebra.hourly import Array, Coefficient, Flow, Hourly, Term
from nlh2.algebra.problem import Problem, Row
from nlh2.algebra.switches import swapped


def merge(hourly: Problem, hours: NDArray[np.int64]) -> Problem:
    """A problem without ports, on steps of these lengths."""
    return hourly if len(hours) == hourly.steps else _Merger(hourly, hours).merged()


def stocks(problem: Problem) -> set[Flow]:
    """The flows that an equation carries from one hour to the next."""
    return {
        term.subject
        for row in problem.rows
        if row.periods is None and (row.equal or row.is_balance)
        for term in row.body.terms
        if term.lag == 1 and isinstance(term.subject, Flow)
    }


class _Merger:
    def __init__(self, hourly: Problem, hours: NDArray[np.int64]) -> None:
        self.hourly, self.hours, self.m = hourly, hours, hourly.copy()
        self.last = np.cumsum(hours) - 1
        self.first = self.last + 1 - hours
        self.stocks = stocks(hourly)
        self.cycling = {flow for pair in hourly.exclusives for flow in (pair.inflow, pair.outflow)}
        self.flows: dict[Any, Flow] = {
            flow: replace(
                flow, share=flow.share[self.last] if flow in self.stocks else self.mean(flow.share)
            )
            for flow in hourly.flows.values()
        }

    def merged(self) -> Problem:
        m = self.m
        m.hours, m.flows = self.hours, {flow.name: flow for flow in self.flows.values()}
        m.rows = [merged for row in m.rows if (merged := self.row(row))]
        m.running_costs = {name: self.means(cost) for name, cost in m.running_costs.items()}
        m.ports = {port: self.means(body) for port, body in m.ports.items()}
        return m

    def mean(self, series: Any) -> Any:
        return np.add.reduceat(series, self.first) / self.hours if np.ndim(series) else series

    def means(self, body: Hourly) -> Hourly:
        terms = []
        for term in body.terms:
            weight = self.mean(term.weight)
            if term.moves:
                is_steady = not np.ndim(weight) or np.allclose(
                    np.repeat(weight, self.hours), term.weight, rtol=1e-12, atol=0.0
                )
                if not is_steady or term.lag or term.subject in self.stocks:
                    self.m.is_guide = True
            terms.append(Term(self.flows.get(term.subject, term.subject), weight, term.coefficient))
        return Hourly(tuple(terms))

    def row(self, row: Row) -> Row | None:
        if row.on_steps:
            return replace(row, body=swapped(row.on_steps(self.hours), self.flows))
        lagged = {term.subject for term in row.body.terms if term.lag}
        if not lagged:
            periods = row.periods
            if periods is not None:  # periods that share a step are summed
                periods = np.flatnonzero(np.isin(self.first, periods))
            return replace(row, body=self.means(row.body), periods=periods)
        is_carried = lagged <= self.stocks and (row.equal or row.is_balance)
        if not is_carried or row.periods is not None or max(t.lag for t in row.body.terms) > 1:
            # Without a ramp the problem is still a relaxation.
            return None
        return self.carried(row, lagged)

    def carried(self, row: Row, lagged: set[Any]) -> Row:
        """Summed over a step, a stock's terms leave its two ends and what it loses in between."""
        own: dict[tuple[Any, Coefficient | None], Array] = defaultdict(
            lambda: np.zeros((2, self.hourly.steps))
        )
        for term in row.body.terms:
            if term.subject in lagged:
                own[term.subject, term.coefficient][term.lag] += term.weight
        rest = Hourly(tuple(term for term in row.body.terms if term.subject not in lagged))
        body, equal = self.means(rest), row.equal
        for (flow, coefficient), (now, before) in own.items():
            between = now + np.roll(before, -1)
            between[self.last] = 0.0
            between[np.abs(between) < 1e-14] = 0.0
            at_end = now[self.last] / self.hours + self.mean(between)
            ends = [(at_end, 0), (before[self.first] / self.hours, 1)]
            body += Hourly(tuple(Term(self.flows[flow], w, coefficient, lag) for w, lag in ends))
            if not between.any():
                continue
            low, high = interval(coefficient.expression) if coefficient else (1.0, 1.0)
            inflow = self.inflow(rest, own) if between.max() <= 0 <= low else None
            if inflow is None:
                self.m.is_guide = True
            else:
                # Within a step the stock is never below its end value less all that came in.
                body += self.means(inflow) * (-high * self.mean(between) * self.hours)
                equal = False
        return replace(row, body=body.collected(), equal=equal)

    def inflow(
        self, rest: Hourly, own: dict[tuple[Any, Coefficient | None], Array]
    ) -> Hourly | None:
        """The most that a row's one stock can gain in an hour, if that is a useful limit."""
        if len({flow for flow, _ in own}) > 1 or any(t.subject in self.cycling for t in rest.terms):
            return None
        plain = next(
            (weights for (_, coefficient), weights in own.items() if not coefficient), None
        )
        if plain is None or plain[0].max() >= 0 or (plain[0] + plain[1]).max() > 0:
            return None
        for (_, coefficient), (now, before) in own.items():
            if coefficient and (
                interval(coefficient.expression)[0] < 0 or max(now.max(), before.max()) > 0
            ):
                return None
        gains = (Term(t.subject, np.maximum(t.extremes()[1], 0.0)) for t in rest.terms)
        return (Hourly(tuple(gains)) / float(-plain[0].max())).collected()
