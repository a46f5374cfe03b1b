"""Solves a network case."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import cast

from nlh2.cases.case import Case
from nlh2.errors import InputError
from nlh2.models.network.answer import TWH_PER_MW_YEAR, relaxation
from nlh2.models.network.case import NetworkCase
from nlh2.models.network.formulation import Formulation
from nlh2.models.network.searches import Searches
from nlh2.runtime.cluster import dask_client
from nlh2.runtime.monitor import Infeasible, Monitor, Options
from nlh2.runtime.resources import granted_memory_gb
from nlh2.runtime.stopping import StopReason
from nlh2.solvers.backends.workers import Actors, Threads, Workers
from nlh2.solvers.planning import memory
from nlh2.solvers.planning.plan import Operation
from nlh2.solvers.planning.search import Settings, first_steps
from nlh2.solvers.planning.shortfall import NOTICEABLE, Shortfall

LISTED = 5
STEPS_GAP = 1e-5
"""The solver `steps` reports the relaxation itself, so it solves that closely."""


def solve(case: Case, options: Options, monitor: Monitor) -> str:
    settings = cast(NetworkCase, case.settings)
    model = Formulation(settings, case.data)
    if not model.assets:
        raise Infeasible(
            "Nothing may be built, so no demand is met. Allow a producer or an import."
        )
    if options.solver == "steps" and settings.hydraulics.enabled:
        raise InputError(
            "solver = steps builds no whole pipes. Use the solver auto with hydraulics."
        )
    plan = model.plan()
    steps = min(settings.solver.steps or first_steps(plan.hours), plan.hours)
    granted_gb = settings.solver.memory_gb or granted_memory_gb()
    if (needed_gb := memory.needed_gb(plan, steps, bool(settings.solver.scheduler))) > granted_gb:
        limit = "solver.memory_gb allows" if settings.solver.memory_gb else "this machine grants"
        raise InputError(
            f"{len(case.data.regions)} regions, {len(settings.periods)} periods and {steps} steps "
            f"need about {needed_gb:.1f} GB of memory, and {limit} {granted_gb:.1f} GB. Merge "
            "regions, drop periods or links, lower solver.steps, or use a larger machine or "
            "solver.scheduler."
        )

    with _workers(settings, options) as workers:
        gap = options.gap if options.solver == "auto" else min(options.gap, STEPS_GAP)
        searches = Searches(model, Settings(gap, steps, granted_gb, workers), monitor)
        try:
            search, point = searches.relax()
            if options.solver == "auto":
                return searches.finish()
        except Shortfall as shortfall:
            raise Infeasible(_explain(model, shortfall)) from None
    means = tuple(
        flows[each.labels] for flows, each in zip(point.flows, search.partitions, strict=True)
    )
    operation = Operation(point.sizes * point.built, means, {})
    monitor.offer(relaxation(model, operation, search.steps, searches.readings[search]))
    return StopReason.RELAXATION_SOLVED


@contextmanager
def _workers(case: NetworkCase, options: Options) -> Iterator[Workers]:
    if case.solver.scheduler:
        with dask_client(case.solver.scheduler, workers=options.threads) as client:
            yield Actors(client)
    else:
        with ThreadPoolExecutor(options.threads) as executor:
            yield Threads(executor if options.threads > 1 else None)


def _explain(model: Formulation, shortfall: Shortfall) -> str:
    years, regions = model.case.periods, model.network.regions
    sentences = []
    for year, unmet, demand_mw in zip(
        years, shortfall.unmet[:, 1::2], model.demand_mw, strict=True
    ):
        if unmet.sum() > NOTICEABLE / len(years):
            twh = unmet.sum() * model.scale_mw * TWH_PER_MW_YEAR
            names = _some(
                [regions[n].name for n in (-unmet).argsort() if unmet[n] > unmet.sum() / 100]
            )
            sentences.append(
                f"In {year}, {twh:.3g} of {demand_mw * TWH_PER_MW_YEAR:.3g} TWh "
                f"cannot be supplied, for instance in {names}."
            )
    limits = [
        f"{limit.name} in {years[limit.period]}"
        + (f" (missed by {excess:.3g})" if excess > NOTICEABLE else "")
        for limit, excess in shortfall.limits
    ]
    for asset in (model.assets[index] for index in shortfall.sizes):
        key = (
            "max_mw"
            if asset.technology == "import_pipeline"
            else f"{asset.technology}_{asset.unit}"
        )
        limits.append(f"{key} = {asset.most:g} of {asset.place}")
    if limits:
        sentences.append(
            f"What binds: {_some(limits)}. "
            "Loosen that, lower demand, or allow more ways to supply it."
        )
    else:
        sentences.append(
            "No supply reaches there in those hours. Add a link, a potential, a store or an import."
        )
    return " ".join(sentences)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - LISTED} more" if len(names) > LISTED else ""
    return ", ".join(names[:LISTED]) + more
