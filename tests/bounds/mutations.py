"""Puts each fault into a copy of nlh2, and checks that the tests then fail.

python -m tests.bounds.mutations
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.bounds import mutations_network

ROOT = Path(__file__).parents[2]
TOYS = "tests/bounds/test_plant_bounds.py::"
FAR = TOYS + "test_a_first_design_far_from_the_best_is_left_behind"
FALLING = "tests/bounds/test_airport_bounds.py::test_a_cost_that_drops_at_the_scale_limit"

MUTATIONS = [
    (
        "the search claims its target unproven",
        "nlh2/solvers/design/bounding.py",
        "found = master.propose((promising, enough), precision, nodes, pick)",
        "return target, [box]",
        [FAR, FALLING],
    ),
    (
        "SCIP calls every box empty",
        "nlh2/solvers/design/master.py",
        "if not self._design.possible:",
        "if True:",
        [FAR, FALLING],
    ),
    (
        "every cut is 1 % too high",
        "nlh2/solvers/design/cuts.py",
        "weights = np.append(-duals, 1.0) * matrices.cost_unit",
        "weights = np.append(-duals, 1.0) * matrices.cost_unit * 1.01",
        [TOYS + "test_sums_over_time", TOYS + "test_hourly_prices_are_not_averaged"],
    ),
    (
        "merged steps average a price",
        "nlh2/algebra/merging.py",
        "if not is_steady or term.lag",
        "if term.lag",
        [TOYS + "test_hourly_prices_are_not_averaged"],
    ),
    (
        "a minimum time reaches back one merged step too far",
        "nlh2/algebra/minimum_times.py",
        "earliest = np.max(",
        "earliest = np.min(",
        ["tests/bounds/test_minimum_times.py"],
    ),
    (
        "a cut runs a unit at its worst load",
        "nlh2/solvers/design/cuts.py",
        "self.rates)).min(axis=1)",
        "self.rates)).max(axis=1)",
        ["tests/models/airport/test_cuts.py"],
    ),
    (
        "the first bound is 5 % too high",
        "nlh2/solvers/design/relaxation.py",
        "return float(slopes @ least.values)",
        "return 1.05 * float(slopes @ least.values)",
        [TOYS + "test_a_linear_plant_is_proven_by_its_first_bound"],
    ),
    *mutations_network.MUTATIONS,
]


def survives(path, old, new, tests):
    """The tests that still pass with `old` replaced by `new`."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("nlh2", "tests", "benchmarks", "formulations"):
            shutil.copytree(ROOT / name, Path(folder, name))
        shutil.copy(ROOT / "pyproject.toml", folder)
        Path(folder, path).write_text((ROOT / path).read_text().replace(old, new))
        command, where = (
            [sys.executable, "-m", "pytest", "-x", "-q"],
            os.environ | {"PYTHONPATH": folder},
        )
        runs = (
            subprocess.run([*command, test], cwd=folder, env=where, capture_output=True)
            for test in tests
        )
        return [test for test, run in zip(tests, runs, strict=True) if run.returncode != 1]


def main():
    missed = 0
    for name, *mutation in MUTATIONS:
        passing = survives(*mutation)
        print(f"{name}: {'MISSED by ' + ', '.join(passing) if passing else 'caught'}", flush=True)
        missed += bool(passing)
    sys.exit(missed)


if __name__ == "__main__":
    main()
