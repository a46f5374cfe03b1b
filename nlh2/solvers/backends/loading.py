"""Loads what a solve needs, in a process that still waits for its case."""

from contextlib import suppress


def load_libraries() -> None:
    import pandas  # noqa: F401
    import pydantic  # noqa: F401
    import scipy.sparse  # noqa: F401

    with suppress(Exception):  # the solve meets the same fault, and has its own ways around it
        from nlh2.solvers.backends.compiling import compiled

        compiled(_nothing)()  # numba sets itself up at its first call


def _nothing() -> None:
    pass
