"""`nlh2 solve`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

import nlh2
from nlh2.cli import shared
from nlh2.cli.shared import Exit
from nlh2.runtime import signals
from nlh2.runtime.stopping import StopReason

if TYPE_CHECKING:
    from nlh2.api.result import Result


def solve(
    case: shared.CaseArgument,
    out: shared.Out = Path("out"),
    overrides: shared.Overrides = None,
    gap: shared.Gap = None,
    time_limit: shared.TimeLimit = None,
    threads: shared.Threads = None,
    solver: shared.Solver = "auto",
) -> None:
    """Find the least-cost design of a case, and write it to a folder."""
    from nlh2.runtime.isolation import started_early
    from nlh2.solvers.backends.loading import load_libraries

    options: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "threads": threads}
    with started_early(load_libraries):
        loaded = nlh2.load_case(case, shared.overrides(overrides))
        solve_into(out, partial(nlh2.solve, loaded, solver=solver, **options))


def solve_into(out: Path, solve: Callable[..., Result]) -> NoReturn:
    """Solve, save and show a result, and exit with the status that it calls for."""
    from nlh2.api.saving import save
    from nlh2.cli.display import live_progress, show
    from nlh2.results.place import check_writable

    check_writable(out := out.expanduser())
    sys.stdout = signals.forgiving(sys.stdout)
    # A signal stops the solve. From then on nothing may keep its design from being saved.
    with signals.finishing():
        with live_progress() as progress, ThreadPoolExecutor(1) as idle:
            idle.submit(_load_the_report)
            result = solve(progress=progress)
        try:
            saved = save(result, out, report=True, refuges=[Path()])
        finally:
            show(result)
            if result.message:
                print(result.message, file=sys.stderr)
        for remark in saved.remarks:
            print(remark, file=sys.stderr)
        print(f"Written to {saved.folder}", flush=True)
    failures = {"infeasible": Exit.INFEASIBLE, "no_solution": Exit.NO_DESIGN}
    interrupted = result.stop_reason == StopReason.INTERRUPTED
    raise typer.Exit(Exit.INTERRUPTED if interrupted else failures.get(result.status, Exit.DONE))


def _load_the_report() -> None:
    """This process only waits during a solve, so it loads matplotlib meanwhile."""
    import nlh2.report.page  # noqa: F401


COMMANDS = (solve,)
