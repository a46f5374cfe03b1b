"""Solves a site's linear program by the fastest method that works on it."""

from nlh2.solvers.backends.highs import solve_highs
from nlh2.solvers.backends.piqp import solve_piqp_apart
from nlh2.solvers.backends.programs import LinearAnswer, SiteProgram

SMALL = 20_000
"""Up to this many flows simplex is quicker than a process for PIQP."""
SIMPLEX_SECONDS = 60.0


def by_simplex(program: SiteProgram) -> LinearAnswer:
    return solve_highs(program.plain())


def solve_linear(program: SiteProgram, tolerance: float = 1e-5) -> LinearAnswer:
    """The structured interior point; where that fails or does not suit, PIQP and then HiGHS."""
    from nlh2.solvers.backends.band import solve_banded  # numba takes a while to load

    answer = solve_banded(program, tolerance)
    if answer and answer.solved:
        return answer
    plain = program.plain()
    if len(program.share) > SMALL and (other := solve_piqp_apart(plain, tolerance)):
        if other.solved:
            return other
        answer = answer or other
    other = solve_highs(plain, time_limit=SIMPLEX_SECONDS)
    return other if other.solved else answer or other
