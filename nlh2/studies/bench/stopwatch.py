"""Tells when a process is inside a solver's library, whichever method of whichever model runs.

This wraps the libraries' entry points, so it is only for a process that serves one run.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

Tell = Callable[[bool], None]
"""Called with True on entering a solver and False on leaving it. Such calls can nest."""


def watch_solvers(tell: Tell, solver: str) -> None:
    """Import the libraries that a run of `solver` may call, and wrap their solves."""
    import casadi
    import highspy
    import piqp
    import pyscipopt

    from nlh2.solvers.backends import band

    def wrap(owner: Any, *names: str, only: Callable[[Any], bool] | None = None) -> None:
        for name in names:
            setattr(owner, name, _timed(getattr(owner, name), tell, only))

    pyscipopt.Model = type("Model", (pyscipopt.Model,), {})  # the compiled class is read-only
    wrap(pyscipopt.Model, "optimize", "optimizeNogil")
    wrap(highspy.Highs, "run")
    wrap(band, "solve_banded")
    wrap(piqp.SparseSolver, "setup", "solve")
    wrap(casadi.Function, "__call__", only=lambda function: function.is_a("Nlpsol"))
    if solver == "cyipopt":
        import cyipopt

        cyipopt.Problem = type("Problem", (cyipopt.Problem,), {})
        wrap(cyipopt.Problem, "solve")
    if solver.startswith(("scip", "bonmin", "pyomo:")):
        import pyomo.environ  # noqa: F401

        from nlh2.solvers.backends import pyomo_solvers

        wrap(pyomo_solvers, "with_installed")


def _timed(call: Callable[..., Any], tell: Tell, only: Callable[[Any], bool] | None) -> Any:
    @wraps(call)
    def timed(*arguments: Any, **keywords: Any) -> Any:
        if only and not only(arguments[0]):
            return call(*arguments, **keywords)
        tell(True)
        try:
            return call(*arguments, **keywords)
        finally:
            tell(False)

    return timed
