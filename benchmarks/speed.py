"""Time, memory and gap of `plant` and `airport`. Each part prints a table.

    python -m benchmarks.speed PART [PART ...] [--runs 3]

Run it in a clone of the repository, with nothing else running. The parts `examples`, `start` and
`fresh` use weather that installs with nlh2. The others need NLH2_DATA: see docs/data.md.
"""

import argparse
import math
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

import nlh2
from benchmarks import ordinary as ordinary_cases
from benchmarks.sites import FIVE, RELEASE, Run, command, site, timed, toml, weather_folder

MEASURED = ("cost per kg", "gap", "first design", "whole command", "memory")
AGAINST = (f"commit {RELEASE}", "times as long")
PYPSA_PATIENCE = 35
"""PyPSA is stopped once it has taken this many times as long as nlh2's command."""


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    print("|---" * len(names) + "|")


def first(result: nlh2.Result, gap: float) -> str:
    """When the gap first fell to this, counted from the start of the solve."""
    history = result.tables["history"]
    seconds = history["seconds"][history["gap"] <= gap]
    return f"{seconds.min():.1f} s" if len(seconds) else "-"


def middle(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def cells(run: Run) -> list[str]:
    result = run.result
    shown = ["no design", "-", "-"]
    if result.gap is not None:
        shown = [f"{result.cost_per_kg:.3f}", f"{result.gap:.2%}", first(result, 1.0)]
    return [*shown, f"{run.seconds:.1f} s", f"{run.peak_gb:.2f} GB"]


def beside_the_release(name: str, case: dict | str, runs: int, gap: float) -> Run:
    """The two take turns, so that a slow spell of the machine falls on both."""
    pairs = [
        [timed(case, "--gap", gap, released=old) for old in (False, True)] for _ in range(runs)
    ]
    now, then = (middle(list(each)) for each in zip(*pairs, strict=True))
    row(name, *cells(now), f"{then.seconds:.1f} s", f"{then.seconds / now.seconds:.1f}")
    return now


def beside_pypsa(name: str, case: dict | str, ours: Run) -> None:
    from benchmarks.linear_plant import network

    began = time.monotonic()
    plant = network(nlh2.load_case(case))
    options = {"time_limit": PYPSA_PATIENCE * ours.seconds, "output_flag": False}
    condition = plant.optimize.solve_model(solver_name="highs", solver_options=options)[1]
    seconds = time.monotonic() - began
    cost = f"{plant.objective / 1e8:.3f}" if condition == "optimal" else "unfinished"
    header("linear year in PyPSA with HiGHS", "cost per kg", "time", "times as long")
    row(name, cost, f"{seconds:.0f} s", f"{seconds / ours.seconds:.1f}")


def examples(runs: int) -> None:
    header("example", *MEASURED, *AGAINST)
    airport = beside_the_release("airport", "airport", runs, 0.01)
    for name in ("plant", "plant-ammonia", "plant-methanol", "plant-liquid"):
        row(name, *cells(middle([timed(name) for _ in range(runs)])), "", "")
    beside_pypsa("airport", "airport", airport)


def sites(runs: int) -> None:
    header("site", *MEASURED, *AGAINST)
    found = {name: beside_the_release(name, site(name), runs, 0.005) for name in FIVE}
    beside_pypsa("hyb", site("hyb"), found["hyb"])


def closing(runs: int) -> None:
    gaps = (0.01, 0.005, 0.004, 0.003, 0.002)
    header("site", *(f"{gap:.1%}" for gap in gaps), "final gap", "stopped at")
    for name in FIVE:
        result = timed(site(name), "--gap", 0.001, "--time-limit", 60).result
        stop = f"{result.seconds:.0f} s, {result.stop_reason.replace('_', ' ')}"
        row(name, *(first(result, gap) for gap in gaps), f"{result.gap:.2%}", stop)


def ordinary(runs: int) -> None:
    header("case", "gap asked", *MEASURED)
    for name, (*_, gap) in ordinary_cases.NAMED.items():
        case, flags = ordinary_cases.named(name), ("--gap", gap, "--time-limit", 85)
        row(name, f"{gap:.0%}", *cells(middle([timed(case, *flags) for _ in range(runs)])))


def fresh(runs: int) -> None:
    """Each case runs once. A restricted case needs no run if the free one's gap excludes it."""
    header("seed", "model", *MEASURED, "with a store", "always on")
    gaps = []
    for seed in range(30):
        case, restricted = ordinary_cases.drawn(seed)
        run = timed(case, "--time-limit", 85)
        gaps.append(math.inf if run.result.gap is None else run.result.gap)
        more = ["proven" if gaps[-1] <= 0.005 else "-"] * 2
        if 0.005 < gaps[-1] < math.inf:
            with ThreadPoolExecutor(2) as pool:  # they are not timed, so they share the cores
                others = pool.map(lambda each: timed(each, "--time-limit", 170), restricted)
            costs = [other.result.cost_per_kg for other in others]
            more = [f"{c / run.result.cost_per_kg - 1:+.2%}" if c else "no design" for c in costs]
        row(seed, run.result.model, *cells(run), *more)
    print(f"\nThe median gap is {statistics.median(gaps):.2%}, and the worst {max(gaps):.2%}.")


def years(runs: int) -> None:
    header("years", *MEASURED)
    for count, name in ((1, "hyb"), (5, "hyb_5_years")):
        row(count, *cells(middle([timed(site(name)) for _ in range(runs)])))


def sweep(runs: int) -> None:
    """A hundred sites: each of five years of sun, with the wind of each year at four delays."""
    five = pd.read_csv(weather_folder() / "hyb_5_years.csv")
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), ["site.pv.file,site.wind_onshore.file"]
        for index in range(100):
            sun, wind = 8760 * (index % 5), 8760 * (index // 5 % 5) + 72 * (index // 25)
            hours = {"pv": range(sun, sun + 8760), "wind": range(wind - 216, wind + 8544)}
            weather = {key: five[key].to_numpy()[hours[key]] for key in hours}
            pd.DataFrame(weather).to_csv(folder / f"{index}.csv", index=False)
            lines.append(f"{index}.csv,{index}.csv")
        (folder / "sites.csv").write_text("\n".join(lines))
        (folder / "case.toml").write_text(toml(site("hyb")))
        (folder / "study.toml").write_text('case = "case.toml"\ncases = "sites.csv"')
        seconds, _ = command("sweep", folder / "study.toml", "--workers", 2, "--out", folder / "o")
        gaps = pd.read_csv(folder / "o" / "results.csv")["gap"]
    header("sites", "within 1 %", "two workers")
    row(len(gaps), (gaps <= 0.01).sum(), f"{seconds / 60:.1f} min")


def start(runs: int) -> None:
    header("command", "time")
    for arguments in (["--help"], ["solve", "airport", "--set", "pv.capex=1"]):
        seconds = statistics.median(command(*arguments)[0] for _ in range(runs))
        row(f"`nlh2 {' '.join(arguments)}`", f"{seconds:.1f} s")
    with tempfile.TemporaryDirectory() as empty:
        for state in ("the first time", "with compiled code cached"):
            run = timed("plant", NUMBA_CACHE_DIR=empty)
            row(f"`nlh2 solve plant`, {state}", f"{run.seconds:.1f} s")


def near_optimal(runs: int) -> None:
    """It also draws the figure of docs/airport.md."""
    run = timed(site("hyb"), "--set", "analysis.near_optimal=0.05")
    run.result.plot.near_optimal().savefig("docs/images/near-optimal.png", dpi=100)
    print(run.result.tables["near_optimal"], f"\nThe command took {run.seconds:.0f} s.")


if __name__ == "__main__":
    every = (examples, sites, closing, ordinary, fresh, years, sweep, start, near_optimal)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--runs", type=int, default=3, help="the middle one of them is shown")
    options = parser.parse_args()
    timed("plant", "--set", "horizon.days=1")  # so that numba has compiled
    for part in options.parts:
        parts[part](options.runs)
