"""How the time of each kind of metric and check grows with ten times the sites, days or satellites.

    python -m benchmarks.growth [PART OF A NAME ...]

It exits with 1 if any grows more than twelvefold.
"""

import sys
import time
from functools import partial

import numpy as np

from benchmarks.timing import best_seconds
from shared_core.astro import Sites, Window, globe_grid
from shared_core.problems import Mission
from shared_core.support import set_threads

MOST = 12
BASE = {"sites": 100, "days": 1, "satellites": 12}
# One for each way of computing: the other metrics only read what these make.
CASES = {
    "gaps": {"objectives": ["max_gap_s"]},
    "gaps by radar": {"objectives": ["max_gap_s"], "sensor": {"incidence_deg": (20, 50)}},
    "gaps with one lost": {"objectives": [{"metric": "max_gap_s", "lose": 1}]},
    "DOP": {"objectives": ["mean_pdop"]},
    "latency": {"objectives": ["mean_latency_s"], "stations": Sites([78, -72], [15, 2])},
    "separation": {"objectives": ["separation_km"]},
}


def jobs_of(fields, sites, days, satellites):
    """An evaluation, and each check."""
    shell = {"type": "walker", "satellites": satellites, "planes": 3, "altitude_km": (900, 1000)}
    window, orbits = Window("2027-03-21T00:00Z", f"{days}d"), [shell | {"inclination_deg": 70}]
    mission = Mission(window=window, sites=globe_grid(points=sites), orbits=orbits, **fields)
    genomes = mission.space.sample(1, np.random.default_rng(0))
    checks = [partial(mission.verify, genomes[0], [check]) for check in mission.sterner_models()]
    return [partial(mission.evaluate, genomes), *checks]


def main() -> None:
    set_threads(1)
    print(f"{'':20}{'× 10':12}the evaluation, and then the checks in their order")
    worst = 0.0
    for name, fields in CASES.items():
        for size in BASE if any(part in name for part in sys.argv[1:] or [""]) else ():
            pairs = zip(
                jobs_of(fields, **BASE), jobs_of(fields, **BASE | {size: 10 * BASE[size]}), strict=True
            )
            times = [best_seconds({"base": base, "more": more}, 3, time.process_time) for base, more in pairs]
            ratios = [seconds["more"] / seconds["base"] for seconds in times]
            print(f"{name:20}{size:12}" + "".join(f"{ratio:7.1f}" for ratio in ratios), flush=True)
            worst = max(worst, *ratios)
    sys.exit(worst > MOST)


if __name__ == "__main__":
    main()
