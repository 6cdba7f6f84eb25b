"""The access kernel against a plain time-stepper."""

import numpy as np
import pytest

from shared_core.astro import EARTH, MARS, MOON, Constellation, Sites, Window, walker
from shared_core.metrics import Access, Sensor, find_access
from shared_core.metrics.design_survey import DesignSurvey
from shared_core.metrics.gaps import GAP_COLUMNS
from shared_core.metrics.setting import Setting
from shared_core.patterns import Frame, Orbits
from shared_core.visibility.margins import site_rows
from shared_core.visibility.tallying import longest_step_s
from tests.twins import access as twin

EPOCH = "2026-03-01T00:00Z"
SENSORS = [
    Sensor(),
    Sensor(min_elevation_deg=10),
    Sensor(min_elevation_deg=55),
    Sensor(half_angle_deg=40),
    Sensor(half_angle_deg=8, min_elevation_deg=5),
    Sensor(inner_half_angle_deg=20, grazing_deg=6),
    Sensor(inner_half_angle_deg=5, half_angle_deg=62, min_elevation_deg=12),
]


def assert_agrees(fleet, lat, lon, sensor, duration_s, fold=1, step_s=2.0):
    """Every edge of the stepper's is ours to 0.1 s, and every pass or gap of ours is real."""
    (ours,) = find_access(
        fleet, Sites(lat, lon), Window(fleet.epoch, duration_s), sensor, fold=fold
    ).intervals_s
    plain = twin.intervals(fleet, lat, lon, sensor, duration_s, fold, step_s).ravel()
    assert (np.abs(plain[:, None] - ours.ravel()).min(axis=1, initial=np.inf) <= 0.1).all()
    bounds = np.concatenate([[0], ours.ravel(), [duration_s]])
    real = np.diff(bounds) > 0.2
    for times in (bounds[:-1] + 0.1, bounds[1:] - 0.1):
        state = twin.covered(fleet, lat, lon, sensor, times, fold)
        assert (state == np.arange(len(times)) % 2)[real].all()
    return ours


def random_fleet(rng, body, count, eccentric):
    periapsis_km = body.equatorial_radius_km * (1 + np.exp(rng.uniform(np.log(0.04), np.log(1.5), count)))
    e = rng.uniform(0, 0.92, count) ** 2 * eccentric
    raan, periapsis, anomaly = rng.uniform(0, 360, (3, count))
    return Constellation(
        epoch=EPOCH,
        semi_major_axis_km=periapsis_km / (1 - e),
        eccentricity=e,
        inclination_deg=rng.uniform(0, 180, count),
        raan_deg=raan,
        periapsis_deg=periapsis,
        mean_anomaly_deg=anomaly,
        body=body,
        dynamics=rng.choice(["j2", "two-body"]).item(),
    )


@pytest.mark.parametrize("seed", range(42))
def test_random_fleets_agree_with_the_stepper(seed):
    rng = np.random.default_rng(seed)
    fleet = random_fleet(rng, [EARTH, MARS, MOON][seed // 7 % 3], 4, eccentric=seed % 2)
    # A site near a ground track, so that even a narrow cone has something to find.
    x, y, z = twin.positions(fleet, rng.uniform(0, 20_000, 1))[0, 0]
    lat, lon = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
    assert len(assert_agrees(fleet, lat, lon, SENSORS[seed % 7], 20_000)) > 0


@pytest.mark.parametrize("fold", [1, 2, 4])
def test_n_fold_coverage_agrees_with_the_stepper(fold):
    fleet = walker(12, 3, 1, altitude_km=1500 * fold**2, inclination_deg=55, epoch=EPOCH)
    assert len(assert_agrees(fleet, 38, 12, Sensor(min_elevation_deg=8), 40_000, fold, step_s=5)) > 1


def overhead_at_start():
    fleet = Constellation(epoch=EPOCH, semi_major_axis_km=7000, inclination_deg=70)
    x, y, _ = twin.positions(fleet, np.zeros(1))[0, 0]
    return fleet, np.degrees(np.arctan2(y, x))


@pytest.mark.parametrize("lat", [5, 0, -12], ids=["under way", "at its peak", "past its peak"])
def test_a_pass_that_the_window_opens_on_is_kept(lat):
    fleet, lon = overhead_at_start()
    assert assert_agrees(fleet, lat, lon, Sensor(min_elevation_deg=5), 3000)[0, 0] == 0


@pytest.mark.parametrize("length_s", [20, 4, 1])
@pytest.mark.parametrize("lat", [31, 37, 44])
def test_a_pass_between_two_samples_is_kept(length_s, lat):
    fleet, lon = overhead_at_start()
    elevation = twin.look_angles_deg(fleet, lat, lon + 2, np.arange(0, 1500, 0.1))[0][0]
    mask = np.sort(elevation)[-10 * length_s]
    ((rise, set_),) = assert_agrees(fleet, lat, lon + 2, Sensor(min_elevation_deg=mask), 1500, step_s=0.25)
    assert set_ - rise == pytest.approx(length_s, abs=0.3)


def test_a_gap_between_two_samples_is_kept():
    fleet, lon = overhead_at_start()
    off_nadir = twin.look_angles_deg(fleet, 10, lon + 2, np.arange(0, 400, 0.1))[1][0]
    sensor = Sensor(inner_half_angle_deg=np.sort(off_nadir)[20])
    first, second = assert_agrees(fleet, 10, lon + 2, sensor, 400, step_s=0.25)
    assert second[0] - first[1] == pytest.approx(2, abs=0.3)


def test_both_peaks_of_a_molniya_pass_are_kept():
    fleet = Constellation(
        epoch=EPOCH, semi_major_axis_km=26562, eccentricity=0.74, inclination_deg=63.4, periapsis_deg=270
    )
    x, y, _ = twin.positions(fleet, np.array([21_540.0]))[0, 0]
    lon = np.degrees(np.arctan2(y, x))
    assert len(assert_agrees(fleet, 40, lon, Sensor(min_elevation_deg=10), 43_000)) == 1
    assert len(assert_agrees(fleet, 40, lon, Sensor(min_elevation_deg=75), 43_000)) == 2


def test_the_population_path_gives_the_same_figures():
    rng = np.random.default_rng(5)
    sites, window = Sites([-70, 0, 45, 90], [10, 180, 300, 0]), Window(EPOCH, 30_000)
    for index, sensor in enumerate(SENSORS):
        fleet = random_fleet(rng, EARTH, 6, eccentric=index % 2)
        setting, frame = (
            Setting(body=EARTH, sites=sites, window=window),
            Frame(EARTH, window.start, fleet.dynamics),
        )
        batch = DesignSurvey(setting, frame, [(Orbits.of(fleet), sensor)]).gaps()
        single = find_access(fleet, sites, window, sensor, max_step_s=10).figures()[list(GAP_COLUMNS)]
        assert batch[0] == pytest.approx(single.to_numpy(float), abs=0.2)


def figures_of(intervals, **options):
    access = Access(Sites(0, 0), Window(EPOCH, 100), (np.array(intervals, dtype=float).reshape(-1, 2),))
    return access.figures(**options).iloc[0][list(GAP_COLUMNS)].tolist()


def test_gap_figures_follow_their_definitions():
    assert figures_of([[5, 40], [50, 85]]) == pytest.approx([70, 15, 10, 3.5, 2, 1.75])
    assert figures_of([[5, 40], [50, 85]], end_gaps=False) == pytest.approx([70, 10, 10, 1, 2, 0.5])
    assert figures_of([], end_gaps=False) == [0, 100, 100, 100, 0, 50]
    assert figures_of([[0, 100]]) == [100, 0, 0, 0, 1, 0]


def test_a_satellite_that_may_sink_to_the_ground_needs_no_cone_and_no_shorter_step():
    sites = site_rows(Sites(0, 0), EARTH, 10)
    views = Sensor().view_rows(EARTH, np.array([6378.135, 6378.2]), np.array([6700.0, 6700.0]))
    sinking, clear = (
        longest_step_s(view[None], sites, EARTH.mu_km3_s2, EARTH.rotation_rad_s) for view in views
    )
    assert sinking == pytest.approx(clear, rel=1e-3)
