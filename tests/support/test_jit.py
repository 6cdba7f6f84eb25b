"""Compiled kernels where the cache cannot be written, or has gone stale."""

import os
import subprocess
import sys

import pytest

IMPORT = "from shared_core.support.jit import kernel\n"
CALLEE = IMPORT + "@kernel\ndef inner():\n    return {}\n"
CALLER = IMPORT + "from callee import inner\n@kernel\ndef outer():\n    return inner()\n"


def call_outer(folder, value, **environment):
    (folder / "callee.py").write_text(CALLEE.format(value))
    if not (folder / "caller.py").exists():
        (folder / "caller.py").write_text(CALLER)
    inherited = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", "import caller; print(caller.outer())"]
    done = subprocess.run(command, cwd=folder, env=inherited | environment, capture_output=True, text=True)
    assert done.stderr == ""
    return int(done.stdout)


def test_a_cached_kernel_follows_a_callee_in_another_module(tmp_path):
    assert call_outer(tmp_path, 1) == 1
    assert list(tmp_path.glob("__pycache__/caller.outer*.nbi"))
    assert call_outer(tmp_path, 2) == 2


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    # A file in the folder's place stops root too, which permissions would not.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    assert call_outer(tmp_path, 3, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == 3
    assert not list(tmp_path.rglob("*.nbi"))


def run(folder, code):
    inherited = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", code], cwd=folder, env=inherited, capture_output=True, text=True
    )
    assert done.stderr == ""
    return done.stdout.strip()


def test_a_cached_kernel_follows_a_constant_from_any_module(tmp_path):
    (tmp_path / "middle.py").write_text("from constants import BASE\nLEVEL = 2 * BASE\n")
    (tmp_path / "user.py").write_text(
        IMPORT + "from middle import (\n    LEVEL,\n)\n@kernel\ndef level():\n    return LEVEL\n"
    )
    for base in (1, 2):
        (tmp_path / "constants.py").write_text(f"BASE = {base}\n")
        assert run(tmp_path, "import user; print(user.level())") == str(2 * base)
    assert run(tmp_path, "import user; user.level(); print(sum(user.level.stats.cache_hits.values()))") == "1"


def test_kernels_run_when_numbas_private_names_move(tmp_path):
    call_outer(tmp_path, 1)
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    moved = "import numba.core.caching as c; c.FunctionCache = repr; import caller; print(caller.outer())"
    assert run(tmp_path, moved) == "2"


def test_a_damaged_cache_heals(tmp_path):
    assert call_outer(tmp_path, 1) == 1
    for suffix, kept in (("nbc", 100), ("nbi", 0)):
        for path in tmp_path.glob(f"__pycache__/*.{suffix}"):
            path.write_bytes(path.read_bytes()[:kept])
        assert call_outer(tmp_path, 1) == 1
        assert (
            run(tmp_path, "import caller; caller.outer(); print(sum(caller.outer.stats.cache_hits.values()))")
            == "1"
        )


SCORING = """
import numpy as np
from shared_core.astro import Sites, Window, walker
from shared_core.metrics import find_access
from shared_core.studies.catalog import load_problem
from shared_core.visibility import workspace

# Plain Python refuses to round a stale NaN, which machine code would pass over.
workspace._local.scratch = workspace._scratch(np.array(workspace._FIRST_SIZES))
workspace._local.scratch.tracks[:] = np.nan
where = {"sites": Sites([40, -10], [10, 170]), "window": Window("2026-06-01T00:00Z", "1d")}
fleet = walker(3, 3, 1, altitude_km=700, inclination_deg=60, epoch="2026-06-01T00:00Z")
scores = []
for name, options in {"pegher-9": {"satellites": 2}, "recon-global": {"fleet": fleet}}.items():
    problem = load_problem(name, **where, **options)
    scores += problem.evaluate(problem.space.sample(1, np.random.default_rng(1))).values[0].tolist()
for axis_km in (7000, 20_000):  # which the index sifts, and which is too broad for it
    access = find_access(fleet.replace(semi_major_axis_km=axis_km), *where.values())
    scores += np.concatenate(access.intervals_s).ravel().tolist()
"""


def test_scores_are_the_same_without_the_compiler():
    exec(SCORING, compiled := {})
    command, switched_off = [sys.executable, "-c", f"{SCORING}print(*scores)"], {"NUMBA_DISABLE_JIT": "1"}
    plain = subprocess.run(command, env=os.environ | switched_off, capture_output=True, text=True)
    assert plain.returncode == 0, plain.stderr
    assert list(map(float, plain.stdout.split())) == pytest.approx(compiled["scores"], rel=1e-6)
