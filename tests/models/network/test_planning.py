"""The parts of the method that a bound rests on, against HiGHS on the whole hourly problem."""

import numpy as np
import pytest

import nlh2
from nlh2.models.network.formulation import Formulation
from nlh2.solvers.backends import interior
from nlh2.solvers.backends.compiling import compiled
from nlh2.solvers.planning import master as masters
from nlh2.solvers.planning.duals import Duals, lower_bound, minorant
from nlh2.solvers.planning.master import Master
from nlh2.solvers.planning.partition import Partition
from tests.bounds.tools import solve as solve_here

EDGES = np.array([0, 24, 48, 72])
CHEAP_BATTERIES = {"battery.capex_per_kwh": 25, "battery.capex_per_kw": 40}


@pytest.fixture
def plan(case):
    rules = {
        "imports.x": {"region": "South", "price_per_kg": 3, "max_share": 0.2, "distance_km": 900}
    }
    loaded = nlh2.load_case(case, CHEAP_BATTERIES | rules)
    return Formulation(loaded.settings, loaded.data).plan()


@pytest.fixture
def hourly(plan):
    return Master(plan, [Partition.hourly(72)] * 2)


@pytest.fixture
def by_simplex(monkeypatch):
    def solve(master):
        with monkeypatch.context() as patch:
            patch.setattr(masters, "SIMPLEX_COLUMNS", np.inf)
            return master.solve()

    return solve


def random_partition(generator):
    blocks = Partition.of_blocks(EDGES).with_edges(generator.random(72), 5)
    return blocks.split(generator.random((72, 2)), np.zeros((72, 1)), 25)


def test_the_interior_point_agrees_with_highs(plan, hourly, by_simplex, monkeypatch):
    monkeypatch.setattr(masters, "SIMPLEX_COLUMNS", 0)
    monkeypatch.setattr(masters, "RESCUE_COLUMNS", 0)
    coarse = Master(plan, [random_partition(np.random.default_rng(seed)) for seed in (1, 2)])
    for master in (coarse, hourly):
        point, optimum = master.solve(), by_simplex(master).cost
        assert point.feasible
        assert point.cost == pytest.approx(optimum, rel=3e-6)
        assert optimum * (1 - 1e-5) < lower_bound(plan, point.minorant, optimum) < optimum + 1e-9


def test_any_partition_is_a_relaxation(plan, hourly, by_simplex):
    generator, optimum = np.random.default_rng(0), by_simplex(hourly).cost
    for _ in range(5):
        partitions = [random_partition(generator) for _ in plan.periods]
        assert by_simplex(Master(plan, partitions)).cost < optimum


def test_cautious_steps_take_over_where_bold_ones_fail(hourly, by_simplex, monkeypatch):
    optimum, advance = by_simplex(hourly).cost, interior._Method.advance
    monkeypatch.setattr(masters, "SIMPLEX_COLUMNS", 0)
    monkeypatch.setattr(masters, "RESCUE_COLUMNS", 0)
    monkeypatch.setattr(
        interior._Method, "advance", lambda self, *aim, bold: self.bold or advance(self, *aim, bold)
    )
    assert hourly.solve().cost == pytest.approx(optimum, rel=3e-6)


def test_highs_takes_over_where_the_interior_point_fails(hourly, by_simplex, monkeypatch):
    monkeypatch.setattr(masters, "SIMPLEX_COLUMNS", 0)
    monkeypatch.setattr(interior, "ITERATIONS", 1)
    assert hourly.solve().cost == by_simplex(hourly).cost


def test_wrong_duals_still_give_a_valid_bound(plan, hourly, by_simplex):
    generator, best = np.random.default_rng(0), by_simplex(hourly)
    for noise in (1e-6, 1e-4, 1e-2, 1):

        def blurred(duals, noise=noise):
            return np.array(duals) * (1 + noise * generator.normal(size=np.shape(duals)))

        wrong = Duals(*map(blurred, (best.duals.balances, best.duals.stores, best.duals.limits)))
        proven = minorant(plan, hourly.partitions, wrong)
        assert lower_bound(plan, proven, 1.1 * best.cost) <= best.cost + 1e-9


def test_no_store_or_link_runs_both_ways_in_one_hour(solve, monkeypatch):
    monkeypatch.setattr(masters, "SIMPLEX_COLUMNS", 0)
    monkeypatch.setattr(masters, "RESCUE_COLUMNS", 0)
    flows = solve(CHEAP_BATTERIES, gap=0.02).tables["flows"]
    pairs = [
        (name.replace(back, there), name)
        for there, back in (("_in_mw", "_out_mw"), ("_mw", "_back_mw"))
        for name in flows
        if name.endswith(back) and name.replace(back, there) in flows
    ]
    assert len(pairs) >= 2
    assert not any((flows[there] * flows[back]).any() for there, back in pairs)


def test_loops_compile_where_no_cache_can_be_written():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # numba finds no folder for code without a file
    assert compiled(scope["double"])(2) == 4


def test_reformers_get_their_small_pipelines_in_the_first_design(monkeypatch):
    """Demand falls slightly in some states, and reformers there cannot be turned down."""
    monkeypatch.setattr(masters, "RESCUE_COLUMNS", 0)
    keys = {"atr.allowed": True, "horizon.days": 2}
    keys |= {f"{name}.allowed": False for name in ("pv", "wind_onshore", "wind_offshore")}
    result = solve_here("network-germany", keys | {"solver.steps": 16}, gap=0.015)
    assert (result.status, result.details["steps"]) == ("optimal", 16)


def test_a_fixed_share_of_imports_is_met_over_a_long_horizon(case, monkeypatch):
    """The year's sum is kept like a store, and must not leak by rounding from hour to hour."""
    for weather in case["sites"].values():
        weather.update({kind: 40 * series for kind, series in weather.items()})
    source = {"region": "South", "price_per_kg": 3, "min_share": 0.6, "max_share": 0.6}
    keys = {f"{name}.allowed": False for name in ("battery", "gas_tank", "liquid_tank", "line")}
    loaded = nlh2.load_case(case, keys | {"imports.x": source | {"distance_km": 900}})
    plan = Formulation(loaded.settings, loaded.data).plan()
    monkeypatch.setattr(interior, "NEAR_ENOUGH", 1.0)
    accuracy = interior.Accuracy(gap=5e-4, duals=5e-3, rows=1e-8)
    point = Master(plan, [Partition.hourly(plan.hours)] * 2).solve(accuracy=accuracy, friction=5e-3)
    imported = point.flows[1][:, plan.periods[1].tallied]
    assert point.feasible
    assert imported.mean() == pytest.approx(0.6, abs=2e-7)
