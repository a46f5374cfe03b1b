"""The rows that count a unit's starts and keep its minimum times, on hours or on merged steps.

On hours they are those of Rajan and Takriti (2005). On steps, `on` is its mean, and a step's starts
are the rise of that mean. solvers.md shows why the rows then still hold for every pattern.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from nlh2.algebra.hourly import Hourly
from nlh2.algebra.problem import Problem, Row
from nlh2.algebra.unit import Unit

Lengths = NDArray[np.int64]
LONGEST_WINDOW = 48
"""The relaxation holds a minimum time for at most this many hours, to keep its band narrow."""
ROWS_PER_WINDOW = 8
"""On a long horizon it checks a minimum time only this often within its length. Rows that reach
far back are slow to factorise, and their neighbours say nearly the same."""


def count_starts(m: Problem, name: str, on: Hourly, started: Hourly, scale: float) -> None:
    _require(m, name, lambda lengths: started - (on - on.previous) / lengths, scale)


def keep_times(
    m: Problem,
    unit: Unit,
    on: Hourly,
    started: Hourly,
    full: Hourly,
    scale: float,
    *,
    is_relaxed: bool = False,
) -> None:
    """`on` lies between zero and `full`."""
    assert unit.switching
    count_starts(m, f"{unit.name} start", on, started, scale)

    def body(state: str, hours: int, lengths: Lengths) -> Hourly:
        back = _steps_back(lengths, hours)
        if is_relaxed and m.steps > 10 * hours:
            back *= _is_checked(lengths, hours)
        total = (on if state == "on" else full) * (back > 0)
        for lag in range(back.max()):
            total -= (started * lengths).earlier(lag) * (back > lag)
            if state == "off":
                total -= on.earlier(lag + 1) * (back == lag + 1)
        return total

    times = {"on": unit.switching.min_up_hours, "off": unit.switching.min_down_hours}
    for state, hours in times.items():
        if (hours := min(hours, m.steps, LONGEST_WINDOW if is_relaxed else hours)) > 1:
            _require(m, f"{unit.name} stays {state}", partial(body, state, hours), scale)


def _require(m: Problem, name: str, body: Callable[[Lengths], Hourly], scale: float) -> None:
    def on_steps(lengths: Lengths) -> Hourly:
        return body(lengths).collected()

    m.rows.append(Row(name, on_steps(m.hours), False, scale, on_steps=on_steps))


def _steps_back(lengths: Lengths, hours: int) -> Lengths:
    """To the earliest step that neither begins nor ends more than `hours` before this one does."""
    ends, count = np.cumsum(np.tile(lengths, 2)), len(lengths)
    edges = ends - np.tile(lengths, 2), ends
    earliest = np.max([np.searchsorted(edge, edge[count:] - hours) for edge in edges], axis=0)
    return np.asarray(np.arange(count, 2 * count) - earliest)


def _is_checked(lengths: Lengths, hours: int) -> NDArray[np.bool_]:
    """Rows that wrap round the horizon would widen the band, so they are left out too."""
    ends, every = np.cumsum(lengths), max(hours // ROWS_PER_WINDOW, 1)
    begins = ends - lengths
    return np.asarray((begins >= hours) & (-begins % every < lengths))
