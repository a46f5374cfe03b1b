"""Cuts against the linear program that they stand for, solved by HiGHS."""

import numpy as np
import pytest

import nlh2
from nlh2.models.airport.plant import Airport
from nlh2.runtime.monitor import Monitor
from nlh2.solvers.backends.linear import by_simplex
from nlh2.solvers.design.branching import Branching
from nlh2.solvers.design.cuts import Cut
from nlh2.solvers.design.descent import Descent
from nlh2.solvers.design.master import Master
from nlh2.solvers.design.operation import Operation
from nlh2.solvers.design.pricing import Pricing
from nlh2.solvers.design.warm_start import warm_start

SLOW = {"liquefier.min_up_hours": 6, "liquefier.min_down_hours": 4, "liquefier.start_cost_usd": 5e3}


@pytest.fixture(scope="module", params=[{}, SLOW], ids=["stops at will", "slow"])
def descended(site, request):
    case = nlh2.load_case({"site": site(2)}, {"demand.tonnes_per_year": 20_000} | request.param)
    plant = Airport(case.settings, case.data, Monitor(lambda *_: None, None))
    descent = Descent(plant)
    return descent, descent.descend(warm_start(descent)[0]).solution.point


def box_around(point):
    sizes = {k: (0.5 * point[k], 2 * point[k]) for k in ("liquefier_tpd", "liquid_tank_t")}
    return sizes | {"bus_pressure_bar": (30.0, 80.0)}


def designs(point, box, count):
    random = np.random.default_rng(0)
    for _ in range(count):
        drawn = {name: size * random.uniform(1, 1.3) for name, size in point.items()}
        yield drawn | {name: random.uniform(*limits) for name, limits in box.items()}


def true_cost(matrices, point):
    operation = Operation(matrices, point, {})
    operated = operation.solve(by_simplex)
    assert operated.solved
    cut = Cut(matrices, operated.duals, operation.thetas)
    return matrices.problem.design_cost(point) + operated.solution.cost, cut


def test_a_cut_is_exact_at_its_own_design_and_holds_for_all_others_in_a_box(descended):
    descent, point = descended
    matrices, box = descent.levels[0], box_around(point)
    branching = Branching(matrices)
    solved = [(design, *true_cost(matrices, design)) for design in designs(point, box, 25)]
    cuts = [*descent.cuts, *(cut for *_, cut in solved)]
    assert any(cut.within(branching.ranges(box)).rises for cut in cuts)
    for design, cost, own in solved:
        assert branching.cut_estimate([own], design) == pytest.approx(cost, rel=1e-6)
        assert branching.cut_estimate(cuts, design, box) <= cost * (1 + 1e-7)


def test_scips_bound_in_a_box_is_below_every_design_in_it(descended):
    descent, point = descended
    matrices, box = descent.levels[0], box_around(point)
    cheapest = min(true_cost(matrices, d)[0] for d in [point, *designs(point, box, 10)])
    master = Master(matrices, box, descent.cuts, point)
    found = master.propose((-np.inf, 2 * cheapest), 1e-4 * cheapest, 5000, lambda _: None)
    assert 0.5 * cheapest < found.bound <= cheapest * (1 + 1e-6)
    assert matrices.problem.allows(point, box)
    assert not matrices.problem.allows(point | {"bus_pressure_bar": 81.0}, box)


def test_a_box_is_split_on_a_range_that_hides_cost_only_with_another(descended, monkeypatch):
    descent, point = descended
    branching = Branching(descent.levels[0])

    def estimate(cuts, point, box):
        return -all(len(set(box[name])) > 1 for name in ("liquefier_tpd", "liquid_tank_t"))

    monkeypatch.setattr(branching, "cut_estimate", estimate)
    halves = branching.split([], point, box_around(point))
    assert [half["bus_pressure_bar"] for half in halves] == [(30.0, 80.0)] * 2


def test_a_cavern_at_its_scale_limit_is_priced_at_the_flat_rate_beyond_it(descended):
    descent, point = descended
    problem = descent.levels[0].problem
    at_limit, larger = point | {"cavern_t": 4000.0}, point | {"cavern_t": 8000.0}
    price = Pricing(problem, at_limit).prices(banded={"cavern_t"}, best=larger)["cavern_t"]
    # Table A1: 3239 USD times kg to the power 1 - 0.355, and 15 USD/kg beyond 4,000 t.
    marginal, mean = 3239 * 0.645 * 4e6**-0.355, (15 * 8e6 - 3239 * 4e6**0.645) / 4e6
    assert price.above / price.below == pytest.approx(mean / marginal, rel=1e-3)
