"""The relaxation of minimum times on merged steps, against brute force."""

from itertools import product

import numpy as np
import pytest

from nlh2.algebra.calendar import Calendar
from nlh2.algebra.expression import Variable
from nlh2.algebra.hourly import Flow, hourly
from nlh2.algebra.minimum_times import keep_times
from nlh2.algebra.problem import Problem
from nlh2.algebra.solution import Solution
from nlh2.algebra.unit import Switching, Unit
from nlh2.solvers.design.commitment import keeps_its_times

HOURS = 12


def slack_of(rules, lengths):
    """A function from an hourly pattern to the least value of the rows on these steps."""
    m = Problem(Calendar(HOURS))
    on, started = (Flow(name, None, np.ones(HOURS), 1.0) for name in ("on", "started"))
    unit = Unit("unit", Variable("size", 0, 1), 1.0, {}, 0.5, 1.0, rules)
    keep_times(m, unit, hourly(on), hourly(started), hourly(1.0), 1.0)
    bodies = [row.on_steps(lengths) for row in m.rows]
    m.hours = lengths

    def slack(pattern):
        mean = np.add.reduceat(1.0 * pattern, np.cumsum(lengths) - lengths) / lengths
        flows = {"on": mean, "started": (mean - np.roll(mean, 1)).clip(min=0) / lengths}
        return min(m.evaluate(body, Solution({}, flows, 0.0)).min() for body in bodies)

    return slack


PATTERNS = np.array(list(product([False, True], repeat=HOURS)))


@pytest.mark.parametrize(("up", "down"), [(3, 2), (5, 4), (2, 6)])
def test_on_hours_the_rows_allow_exactly_the_lawful_patterns(up, down):
    rules = Switching(up, down)
    slack = slack_of(rules, np.ones(HOURS, dtype=int))
    for pattern in PATTERNS[::3]:
        assert (slack(pattern) > -1e-9) == keeps_its_times(pattern, rules)


@pytest.mark.parametrize(("up", "down"), [(3, 2), (5, 4), (2, 6), (7, 3)])
def test_on_steps_they_allow_every_lawful_pattern_and_not_all_others(up, down):
    rules, random = Switching(up, down), np.random.default_rng(up)
    is_lawful, refused = np.array([keeps_its_times(each, rules) for each in PATTERNS]), 0
    for _ in range(30):
        edges = np.flatnonzero(random.random(HOURS - 1) < 0.5) + 1
        slack = slack_of(rules, np.diff(edges, prepend=0, append=HOURS))
        assert min(map(slack, PATTERNS[is_lawful])) > -1e-9
        refused += any(slack(each) < -1e-9 for each in PATTERNS[~is_lawful][::40])
    assert refused > 15
