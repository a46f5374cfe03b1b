"""The structured interior point against HiGHS and PIQP, and what takes over when one fails."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from nlh2.solvers.backends import band, interior, linear, piqp
from nlh2.solvers.backends.programs import SiteProgram


def random_program(seed):
    """Rows that read the flows of their step and the one before, round the horizon.

    A random point meets them and every limit is finite, so there is an optimum.
    """
    random = np.random.default_rng(seed)
    steps, flows, rows, sizes = (
        int(random.integers(*r)) for r in ((5, 60), (4, 9), (1, 4), (1, 5))
    )
    now, before = (random.normal(size=(rows, flows)) for _ in range(2))
    before *= random.random(before.shape) < 0.3
    earlier = sparse.csr_array(np.roll(np.eye(steps), -1, axis=1))
    flow_rows = sparse.kron(sparse.eye_array(steps), now) + sparse.kron(earlier, before)
    size_rows = random.normal(size=(steps * rows, sizes)) * (random.random(sizes) < 0.4)
    owner = np.tile(random.integers(sizes + 1, size=flows), steps)
    share, built = random.uniform(0.05, 1, steps * flows), random.uniform(0.5, 2, sizes)
    used = random.uniform(0.1, 0.9, steps * flows) * share * np.append(built, 1.0)[owner]
    equal = np.tile(random.random(rows) < 0.5, steps)
    floor = flow_rows @ used + size_rows @ built - ~equal * random.random(steps * rows)
    return SiteProgram(
        random.normal(size=steps * flows),
        random.uniform(0.1, 1, sizes) * steps,
        sparse.csr_array(flow_rows),
        sparse.csr_array(size_rows),
        floor,
        equal,
        np.repeat(np.arange(steps), rows),
        share,
        owner,
        np.zeros(sizes),
        np.full(sizes, 10.0),
        np.ones(sizes),
    )


def cost(program, answer):
    assert answer.solved
    return program.plain().cost @ answer.values


def dual_bound(program, duals):
    """What the duals of the rows prove by weak duality."""
    duals = np.where(program.equal, duals, duals.clip(min=0))
    gains = program.share * (program.flow_cost - program.flow_rows.T @ duals).clip(max=0)
    by_owner = np.bincount(program.owner, gains, len(program.size_cost) + 1)
    slopes = program.size_cost - program.size_rows.T @ duals + by_owner[:-1]
    return duals @ program.floor + by_owner[-1] + slopes.clip(max=0) @ program.high


@pytest.mark.parametrize("seed", range(40))
def test_the_interior_point_meets_highs_and_piqp(seed):
    program = random_program(seed)
    plain, answer = program.plain(), band.solve_banded(program, 1e-7)
    optimum = pytest.approx(cost(program, linear.by_simplex(program)), rel=1e-5, abs=1e-4)
    assert cost(program, answer) == optimum
    assert dual_bound(program, answer.duals) == optimum
    assert cost(program, piqp.solve_piqp(plain, 1e-7)) == optimum
    reached = plain.rows @ answer.values
    assert (reached >= plain.row_low - 1e-6).all() and (reached <= plain.row_high + 1e-6).all()


@pytest.mark.parametrize("failure", ["another shape", "a stall", "a stall, and PIQP crashes"])
def test_another_method_takes_over(failure, monkeypatch):
    program = random_program(0)
    optimum = cost(program, linear.by_simplex(program))
    monkeypatch.setattr(linear, "SMALL", 0)
    limit = (band, "WIDEST_BORDER") if "shape" in failure else (interior, "ITERATIONS")
    monkeypatch.setattr(*limit, 0)
    if "crashes" in failure:
        monkeypatch.setattr(piqp, "solve_piqp", lambda *_: os._exit(139))
    else:
        monkeypatch.setattr(linear, "solve_highs", None)
    assert cost(program, linear.solve_linear(program)) == pytest.approx(optimum, rel=1e-4)


def test_loops_compile_where_no_folder_can_be_written(tmp_path):
    """A file stands where each cache folder would be, which stops even root."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "loop.py").write_text(
        "from nlh2.solvers.backends.compiling import compiled\n"
        "@compiled\n"
        "def twice(x): return 2 * x\n"
        "print(twice(21), type(twice._cache).__name__)\n"
    )
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(tmp_path / "__pycache__/x"))
    command = [sys.executable, tmp_path / "loop.py"]
    assert subprocess.check_output(command, env=os.environ | nowhere).split() == [
        b"42",
        b"NullCache",
    ]
