"""What a mission gains from symmetry, from repeating tracks and from groups that never change."""

import time
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.timing import best_seconds
from shared_core.astro import Window, globe_grid
from shared_core.metrics import design_survey
from shared_core.problems import Mission
from shared_core.support import set_threads
from shared_core.visibility import design_tally

DESIGNS = 10
# The worst site is a pole that is never seen, whose score would be the same whatever went wrong.
OBJECTIVES = [{"metric": name, "over": "mean"} for name in ("max_gap_s", "mean_gap_s")]
REPEATING = {"satellites": 12, "repeat": "14/1", "inclination_deg": (40, 60)}
BROADBAND = {
    "satellites": 108,
    "planes": 108,
    "phasing": 16,
    "altitude_km": (1190, 1200),
    "inclination_deg": 50,
}
STEADY = {"satellites": 24, "planes": 8, "phasing": 1, "altitude_km": 700, "inclination_deg": 53}
WITHOUT_SYMMETRY = design_survey, "always_covered", lambda *_: None
WITHOUT_REPEATS = design_tally, "find_repeats", lambda *_: None
# Each has its groups, its days, and what switches the saving off.
CASES = {
    "symmetry": ([{"type": "walker", **BROADBAND}], 1, WITHOUT_SYMMETRY),
    "one track": ([{"type": "ground-track", **REPEATING}], 10, WITHOUT_REPEATS),
    "one cycle": ([{"type": "walker", "planes": 3, "phasing": 0, **REPEATING}], 10, WITHOUT_REPEATS),
    "an unchanging group": (
        [
            {"type": "free", "satellites": 2, "altitude_km": (500, 900)},
            {"type": "walker", "raan_deg": 0, "anomaly_deg": 0, **STEADY},
        ],
        1,
        (Mission, "_unchanging", property(lambda _: ())),
    ),
}


def without(switch, job):
    with patch.object(*switch):
        return job()


def main() -> None:
    set_threads(1)
    print(f"{'':22}{'with, ms':>10}{'without':>10}{'speed':>7}{'scores apart, s':>17}")
    for name, (orbits, days, switch) in CASES.items():
        window, sites = Window("2027-03-21T00:00Z", f"{days}d"), globe_grid(points=500)
        fields = {"objectives": OBJECTIVES, "sensor": {"min_elevation_deg": 25}}
        mission = Mission(window=window, sites=sites, orbits=orbits, **fields)
        job = partial(mission.evaluate, mission.space.sample(DESIGNS, np.random.default_rng(0)))
        jobs = {"with": job, "without": partial(without, switch, job)}
        quick, slow = (1e3 * one / DESIGNS for one in best_seconds(jobs, 3, time.process_time).values())
        apart_s = np.abs(np.subtract(*(one().objectives for one in jobs.values()))).max()
        print(f"{name:22}{quick:10.1f}{slow:10.1f}{slow / quick:7.1f}{apart_s:17.0e}", flush=True)


if __name__ == "__main__":
    main()
