"""Time, memory and gap of the airport model. Each part prints a table of solvers.md.

    NLH2_DATA=FOLDER python -m benchmarks.airport PART

Run it with nothing else running.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import nlh2
from benchmarks.sites import FIVE, site, timed, weather_folder


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*names: str) -> None:
    row(*names)
    print("|---" * len(names) + "|")


def first(result: nlh2.Result, gap: float) -> str:
    """When the gap first fell to this, counted from the start of the solve."""
    history = result.tables["history"]
    seconds = history["seconds"][history["gap"] <= gap]
    return f"{seconds.min():.0f} s" if len(seconds) else "-"


def measured(sources: dict, *flags: str) -> list[str]:
    result, seconds, peak = timed(sources, *flags)
    shown = [f"{result.cost_per_kg:.3f}", f"{result.gap:.2%}", first(result, 1.0)]
    return [*shown, first(result, 0.01), f"{seconds:.0f} s", f"{peak:.2f} GB"]


MEASURED = ("USD/kg", "gap", "first design", "gap 1 %", "whole command", "memory")


def sites() -> None:
    header("site", *MEASURED)
    for name in FIVE:
        row(name, *measured(site(name), "--gap", "0.005"))


def closing() -> None:
    gaps = (0.05, 0.01, 0.005, 0.004, 0.003, 0.002, 0.001)
    header("site", *(f"{gap:.1%}" for gap in gaps), "final gap", "stopped at")
    for name in FIVE:
        result = timed(site(name), "--gap", "0.001", "--time-limit", "120")[0]
        stop = f"{result.seconds:.0f} s, {result.stop_reason.replace('_', ' ')}"
        row(name, *(first(result, gap) for gap in gaps), f"{result.gap:.2%}", stop)


def imports() -> None:
    header("route", "km", "kt/a", *MEASURED)
    for route in ("pipeline", "ship"):
        for km in (1000, 3000, 7500):
            for kt in (100, 1500):
                keys = {"pathway": route, f"{route}.distance_km": km}
                keys["demand.tonnes_per_year"] = 1000 * kt
                flags = (f"--set={key}={value}" for key, value in keys.items())
                row(route, km, kt, *measured(site("hyb"), "--time-limit", "180", *flags))


def years() -> None:
    """The second five of the ten years are the first five, with the wind a week later."""
    header("years", *MEASURED)
    row(1, *measured(site("hyb")))
    row(5, *measured(site("hyb_5_years")))
    five = pd.read_csv(weather_folder() / "hyb_5_years.csv")
    later = five.assign(wind=[*five["wind"][-168:], *five["wind"][:-168]])
    with tempfile.TemporaryDirectory() as folder:
        pd.concat([five, later]).to_csv(file := Path(folder, "ten.csv"), index=False)
        row(10, *measured(site("hyb", file)))


def single_years() -> None:
    result, seconds, _ = timed(site("hyb_5_years"), "--set", "analysis.single_years=true")
    table = result.tables["single_years"]
    unmet = table.filter(like="unmet")
    header("design for year", "USD/kg", "all five cost", *(f"unmet in {n}" for n in table.index))
    for year, own in table.iterrows():
        shares = (
            "-" if other == year else f"{x:.2%}" for other, x in enumerate(unmet.loc[year], 1)
        )
        row(year, f"{own['cost_per_kg']:.3f}", f"{own['all_years_cost_more']:+.1%}", *shares)
    print(f"\nAll five: {result.cost_per_kg:.3f} USD/kg. The command took {seconds:.0f} s.")


def near_optimal() -> None:
    result, seconds, _ = timed(site("hyb"), "--set", "analysis.near_optimal=0.05")
    header("size", "smallest", "best design", "largest", "extra cost at the ends")
    for size, ends in result.tables["near_optimal"].groupby("size", sort=False):
        (least, most), extra = ends["value"], ends["cost_per_kg"] / result.cost_per_kg - 1
        values = (f"{value:,.0f}" for value in (least, result.design[size], most))
        row(f"`{size}`", *values, ", ".join(f"{each:.1%}" for each in extra))
    result.plot.near_optimal().savefig("docs/images/near-optimal.png", dpi=100)
    print(f"\nThe command took {seconds:.0f} s.")


def pypsa() -> None:
    """Each of PyPSA's runs is stopped once it has taken 12 times as long as nlh2's command."""
    from benchmarks.linear_plant import network

    result, ours, _ = timed(site("hyb"), "--gap", "0.005")
    header("tool", "model", "USD/kg", "time", "times nlh2's")
    row("nlh2", f"exact, gap {result.gap:.2%}", f"{result.cost_per_kg:.3f}", f"{ours:.0f} s", 1)
    case = nlh2.load_case({"site": site("hyb")})
    for method in ("simplex", "ipm"):
        began = time.monotonic()
        plant = network(case)
        options = {"solver": method, "time_limit": 12 * ours, "output_flag": False}
        condition = plant.optimize.solve_model(solver_name="highs", solver_options=options)[1]
        seconds = time.monotonic() - began
        cost = f"{plant.objective / 1e8:.3f}" if condition == "optimal" else "unfinished"
        row(f"PyPSA, HiGHS {method}", "linear", cost, f"{seconds:.0f} s", f"{seconds / ours:.1f}")


def start() -> None:
    header("command", "least of 5 runs")
    for arguments in (["--help"], ["solve", "airport", "--set", "pv.capex=1"]):
        times = []
        for _ in range(5):
            began = time.monotonic()
            subprocess.run([sys.executable, "-m", "nlh2", *arguments], capture_output=True)
            times.append(time.monotonic() - began)
        row(f"`nlh2 {' '.join(arguments)}`", f"{min(times):.2f} s")


if __name__ == "__main__":
    every = (sites, closing, imports, years, single_years, near_optimal, pypsa, start)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()
