"""Ruling out pairs by their circles loses no closest approach."""

import itertools

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from shared_core.astro import EARTH, MOON, Constellation, Window
from shared_core.metrics.separation import fleet_separation_km


@pytest.mark.parametrize("seed", range(12))
def test_the_closest_approach_is_that_of_every_pair_at_fine_steps(seed):
    rng, body, count = np.random.default_rng(seed), [EARTH, MOON][seed % 4 == 3], 14
    fleet = Constellation(
        epoch="2027-03-21",
        body=body,
        dynamics="brouwer",
        semi_major_axis_km=1.2 * body.equatorial_radius_km + rng.normal(size=count) * [0, 2, 40][seed % 3],
        eccentricity=rng.uniform(0, [0, 0.002, 0.05][seed // 4], count),
        inclination_deg=rng.choice([53, 98], count),
        **{name: rng.uniform(0, 360, count) for name in ("raan_deg", "periapsis_deg", "mean_anomaly_deg")},
    )
    window, step_s = Window(fleet.epoch, "20h"), 10.0
    times_s = np.arange(0, window.duration_s + 1, step_s)
    tracks = fleet.positions_km(window.start, times_s)
    pairs = list(itertools.combinations(range(count), 2))
    apart_km = np.array([np.linalg.norm(tracks[i] - tracks[j], axis=0) for i, j in pairs])

    def least_km(pair, k):
        def distance_km(time_s):
            return np.linalg.norm(np.subtract(*fleet.positions_km(window.start, [time_s])[list(pairs[pair])]))

        bounds = times_s[max(k - 1, 0)], times_s[min(k + 1, len(times_s) - 1)]
        return min(
            minimize_scalar(distance_km, bounds=bounds, options={"xatol": 1e-4}).fun, apart_km[pair, k]
        )

    padded = np.pad(apart_km, ((0, 0), (1, 1)), constant_values=np.inf)
    dips = (apart_km <= padded[:, :-2]) & (apart_km <= padded[:, 2:])
    doubtful = np.argwhere(dips & (apart_km**2 < apart_km.min() ** 2 + (8 * step_s) ** 2))
    wanted_km = min(least_km(*place) for place in doubtful)
    assert fleet_separation_km(fleet, window) == pytest.approx(wanted_km, abs=0.05)


@pytest.mark.parametrize("lead_deg", [4, 7])
def test_a_satellite_that_catches_another_up_is_followed(lead_deg):
    # The last two are far apart in mid-window, where their circles are fitted. The first pair sets the bar.
    fleet = Constellation(
        epoch="2027-03-21",
        dynamics="two-body",
        semi_major_axis_km=[9000, 9000, 7000, 7000 + 2.7 * lead_deg],
        inclination_deg=53,
        mean_anomaly_deg=[0, 0.4, 0, lead_deg],
    )
    found_km = fleet_separation_km(fleet, Window(fleet.epoch, "8h"))
    assert found_km == pytest.approx(2.7 * lead_deg, abs=0.05)
