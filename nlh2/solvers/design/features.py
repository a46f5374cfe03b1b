"""What tells a problem's hours apart, so that alike neighbours can be merged."""

from typing import Any

import numpy as np

from nlh2.algebra.expression import Point, Renderer, Variable
from nlh2.algebra.hourly import Array, Flow, Term
from nlh2.algebra.matrices import Matrices
from nlh2.algebra.problem import Problem
from nlh2.algebra.steps import Steps

DEMAND = 0.05
"""Stores smooth a demand's daily shape cheaply, so it counts for less than the weather."""


def steps_for(problem: Problem, point: Point | None = None) -> Steps:
    """By the problem's own series. With a design, mostly by how scarce its supply is."""
    columns = _series(problem)
    if point is not None and (scarcity := _scarcity(problem, point)):
        columns = [*scarcity, *(0.2 * column for column in columns)]
    return _steps(problem, columns)


def steps_by_duals(hourly: Matrices, duals: Array) -> Steps:
    """Merging hours whose balances have equal duals loses nothing."""
    problem, columns = hourly.problem, []
    for row in problem.rows:
        values = np.abs(duals[hourly.spans[row.name]])
        if row.is_balance and values.any():
            columns.append(np.log1p(values / np.median(values[values > 1e-3 * values.mean()])))
    return _steps(problem, [*columns, *(0.3 * column for column in _series(problem))])


def _steps(problem: Problem, columns: list[Array]) -> Steps:
    edges = [row.periods for row in problem.rows if row.periods is not None]
    for starts in edges:
        if len(starts) < problem.steps / 100:
            period = np.searchsorted(starts, np.arange(problem.steps), "right")
            columns.append(np.where(period % 2, 10.0, 0.0))
    return Steps(np.column_stack(columns or [np.zeros(problem.steps)]))


def _series(problem: Problem) -> list[Array]:
    """Each distinct series, with a largest value of 1. Choices have too many to count."""
    options = {option for choice in problem.choices.values() for option in choice}
    found: list[tuple[Any, float]] = [(flow.share, 1.0) for flow in problem.flows.values()]
    # These rows' weights only say in which hours they are checked.
    own = {id(term) for row in problem.rows if row.on_steps for term in row.body.terms}
    found += [
        (term.weight, DEMAND * 1.5 if term.subject is None else 1.0)
        for term in problem.terms()
        if term.subject not in options and id(term) not in own
    ]
    distinct = {}
    for series, weight in found:
        if np.ndim(series) and np.ptp(series):
            shape = (series - np.min(series)) / np.ptp(series)
            distinct[np.round(shape, 6).tobytes()] = weight * shape
    return list(distinct.values())[:12]


def _scarcity(problem: Problem, point: Point) -> list[Array]:
    """For each balance with a varying supply, the share of its largest use that can be served."""
    render, columns = Renderer(point), []

    def most(term: Term) -> Array:
        subject = term.subject
        size = subject.size if isinstance(subject, Flow) else subject
        if not isinstance(size, Variable) or not size.size:
            return np.zeros(problem.steps)
        factor = render(term.coefficient.expression) if term.coefficient else 1.0
        share = subject.share if isinstance(subject, Flow) else np.ones(problem.steps)
        return np.asarray(term.weight * factor * share * point[size.name])

    for row in problem.rows:
        limits = [most(term) for term in row.body.terms] if row.is_balance else []
        supply = [limit for limit in limits if limit.min() >= 0 and np.ptp(limit)]
        use = -sum(limit.min() for limit in limits if limit.max() <= 0)
        if supply and use > 0:
            served = sum(supply) / use
            columns += [np.minimum(served, 1.0), 0.5 * np.minimum(10 * served, 1.0)]
    return columns
