import numpy as np
import pytest

import nlh2
from nlh2.analysis import near_optimal, years
from nlh2.models.airport.plant import Airport
from nlh2.runtime.monitor import Monitor, Options
from nlh2.solvers.design import methods


def yearly(investment, rate, years, upkeep, availability):
    return investment / availability * (rate / (1 - (1 + rate) ** -years) + upkeep)


def test_a_steady_plant_costs_what_the_papers_tables_give_by_hand(solve_here):
    """With constant wind and demand, nothing is stored and every size follows from the balances."""
    case = {"site": {"wind_onshore": [0.5] * 24}, "demand": {"shape": "flat"}}
    fixed = {"bus.pressure_bar": 30, "electrolyser.best_saving": 0, "liquid_tank.allowed": False}
    result = solve_here(case, fixed, gap=0.001)
    drawn = 100_000 / 8760 / 0.99
    feed = drawn / 0.99
    wind_mw = feed * (50 + 6.1 * 1.0015) / 0.975 / 0.5
    electrolyser = 285e3 * 50 * feed
    expected = {
        "wind_onshore": yearly(900e3 * wind_mw, 0.04, 25, 0.028, 0.98)
        + yearly(30e3 * wind_mw, 0.04, 40, 0, 1),
        "electrolyser": yearly(electrolyser, 0.06, 30, 0.03, 0.98)
        + 0.2 * electrolyser / 0.98 * 8760 / 120_000,
        "liquefier": yearly(0.63 * 7_389_583 * (24 * feed) ** 0.724, 0.06, 20, 0.04, 0.98)
        + 2.5 * feed * 8760,
        "water": 13 * 2.24 * feed * 8760,
        "cryopumps": yearly(264e3 * 2 * drawn, 0.06, 10, 0.03, 0.98) + 5 * 2 * drawn * 8760,
        "refuelling": 1e7,
    }
    assert result.costs[result.costs > 1e3].to_dict() == pytest.approx(expected, rel=3e-4)
    assert result.status == "optimal"


@pytest.mark.parametrize(
    "overrides",
    [
        {"demand.tonnes_per_year": 1000},
        {"demand.tonnes_per_year": 1_500_000},
        {"site.wind_onshore": None},
        {"cavern.allowed": False},
        {"scenario": "2020"},
        {"electrolyser.curve": [[0.2, 0.7], [0.5, 0.72], [1.0, 0.65]]},
        {"liquefier.min_up_hours": 8, "liquefier.min_down_hours": 4},
        {"liquefier.start_cost_usd": 20_000},
        {"liquefier.always_on": True},
    ],
    ids=str,
)
def test_it_solves(site, solve_here, overrides):
    result = solve_here({"site": site()}, overrides)
    assert result.status == "optimal"
    assert result.audit["passed"]
    assert result.costs.sum() == pytest.approx(result.annual_cost)


def test_a_dear_component_is_left_out(site, solve_here):
    assert solve_here({"site": site()}).design["pv_mw"] > 0
    result = solve_here({"site": site()}, {"pv.capex_usd_per_kw": 1e7})
    assert result.design["pv_mw"] == result.costs["pv"] == 0
    assert result.status == "optimal"


def test_an_impossible_case_names_the_limit_and_the_shortfall(site, solve_here):
    result = solve_here({"site": site()}, {"liquefier.max_tpd": 200})
    assert result.status == "infeasible"
    assert "liquefier.max_tpd = 200" in result.message
    short = float(result.message.split("at least ")[1].split(" t")[0].replace(",", ""))
    assert short == pytest.approx(100_000 - 200 * 365 * 0.99**2, rel=0.02)


@pytest.mark.parametrize("solver", ["ipopt", "cyipopt", "scip", "highs"])
def test_the_solvers_agree(site, solve_here, solver):
    if solver == "cyipopt":
        pytest.importorskip("cyipopt")
    case = {"site": site(1)}
    proven, result = solve_here(case, gap=0.01), solve_here(case, solver=solver, time_limit=30)
    if solver == "highs":
        assert (result.status, result.gap) == ("relaxation", None)
        assert 0.85 * proven.cost_per_kg < result.cost_per_kg < proven.cost_per_kg
    else:
        assert proven.lower_bound_per_kg <= result.cost_per_kg <= 1.01 * proven.cost_per_kg
        assert (result.gap is None) == (solver != "scip")


def test_the_same_case_gives_the_same_answer(site):
    first, second = (nlh2.solve({"site": site(14)}, gap=0.03, threads=2) for _ in range(2))
    assert (first.cost_per_kg, first.gap) == (second.cost_per_kg, second.gap)
    assert first.dispatch.equals(second.dispatch)


def test_one_and_two_threads_prove_bounds_below_each_others_costs(site):
    results = [nlh2.solve({"site": site(14)}, gap=0.02, threads=count) for count in (1, 2)]
    assert all(result.stop_reason == "gap_reached" for result in results)
    assert max(r.lower_bound_per_kg for r in results) <= min(r.cost_per_kg for r in results)


def test_near_optimal_designs_are_within_the_budget_and_reach_it(site, solve_here):
    case = {"site": site(2), "gas_tank": {"allowed": False}, "battery": {"allowed": False}}
    result = solve_here(case, {"analysis.near_optimal": 0.05})
    ends = result.tables["near_optimal"].set_index(["size", "end"])
    assert (ends["cost_per_kg"] <= 1.05 * result.cost_per_kg).all()
    for size in ("wind_onshore_mw", "electrolyser_mw", "liquefier_tpd"):
        assert (
            ends["value"][size, "smallest"] <= result.design[size] < ends["value"][size, "largest"]
        )
    assert len(result.plot.near_optimal().axes) == len(ends) / 2
    beyond = {"electrolyser.min_mw": 1.2 * ends["value"]["electrolyser_mw", "largest"]}
    assert solve_here(case, beyond, gap=0.01).lower_bound_per_kg > 1.05 * result.cost_per_kg


def test_crumbs_of_unbuilt_stores_neither_show_nor_narrow_a_range(solve_here):
    """An interior point leaves a little of every size, and here neither store pays."""
    keys = {"horizon.days": 14}
    case = nlh2.load_case("airport", keys)
    plant = Airport(case.settings, case.data, Monitor(lambda *_: None, None))
    methods.optimise(plant, Options(gap=0.03))
    best = plant.best[0]
    assert best.design["battery_mwh"] == best.design["gas_tank_t"] == 0
    forced = solve_here("airport", keys | {"battery.min_mwh": 800})
    assert forced.cost_per_kg < 1.04 * best.cost_per_kg
    plant.main_sizes = lambda: [plant.problem.variables["battery_mwh"]]
    near_optimal.explore(plant, 0.05)
    assert plant.best[0].tables["near_optimal"]["value"].max() >= 800


def test_single_years_fall_short_in_each_other(monkeypatch):
    """Two days stand in for a year, so that this takes seconds."""
    monkeypatch.setattr(years, "HOURS_PER_YEAR", 48)
    wind = np.repeat([0.6, 0.45], 48)
    case = nlh2.load_case({"site": {"wind_onshore": list(wind)}, "demand": {"shape": "flat"}})
    plant, options = Airport(case.settings, case.data, Monitor(lambda *_: None, None)), Options()
    methods.optimise(plant, options)
    years.compare(plant, options)
    table = plant.best[0].tables["single_years"]
    assert table["unmet_share_in_year_1"].tolist() == [0, 0]
    assert table["unmet_share_in_year_2"][1] == pytest.approx(1 - 0.45 / 0.6, abs=0.02)
    assert table["all_years_cost_more"][1] > 0
