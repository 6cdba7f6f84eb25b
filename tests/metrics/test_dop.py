from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shared_core.astro import EARTH, MARS, MOON, Constellation, Sites, Window, walker
from shared_core.astro.joined import JoinedFleet
from shared_core.io.orbits.reading import read_orbits
from shared_core.metrics import Sensor
from shared_core.metrics.dop import DOPS, find_dop
from shared_core.support import InputError, set_threads
from tests.twins import dop as twin

START = "2026-03-01T00:00Z"
DAY = Window(START, 86400)
GPS = walker(24, 6, 1, altitude_km=20200, inclination_deg=55, epoch=START)


def plain_series(fleet, sites, times_s, sensor):
    """(sites, instants, 6)"""
    positions = fleet.positions_km(START, times_s)
    cone = sensor.inner_half_angle_deg, sensor.half_angle_deg
    masks = np.maximum(sites.min_elevation_deg, sensor.min_elevation_deg)
    return np.array(
        [
            [twin.dops(fleet.body, lat, lon, at, mask, cone, height) for at in positions.transpose(2, 0, 1)]
            for lat, lon, mask, height in zip(
                sites.lat_deg, sites.lon_deg, masks, sites.height_km, strict=True
            )
        ]
    )


@given(
    seed=st.integers(0, 10**6),
    body=st.sampled_from([EARTH, MARS, MOON]),
    eccentricity=st.sampled_from([0, 0.3, 0.85]),
    satellites=st.integers(8, 24),
    instants=st.sampled_from([1, 30, 97]),
    cone=st.sampled_from([(0, 90), (0, 90), (0, 8), (2.5, 90)]),
)
def test_the_kernel_agrees_with_a_plain_inverse(seed, body, eccentricity, satellites, instants, cone):
    rng = np.random.default_rng(seed)
    raan, periapsis, anomaly = rng.uniform(0, 360, (3, satellites))
    fleet = Constellation(
        epoch=START,
        semi_major_axis_km=body.equatorial_radius_km * rng.uniform(7, 9, satellites),
        eccentricity=np.linspace(0, eccentricity, satellites),
        inclination_deg=rng.uniform(0, 180, satellites),
        raan_deg=raan,
        periapsis_deg=periapsis,
        mean_anomaly_deg=anomaly,
        body=body,
    )
    sites = Sites(
        [rng.uniform(-90, 90), 90], rng.uniform(-180, 360, 2), height_km=[2, 0], min_elevation_deg=[0, 15]
    )
    sensor = Sensor(min_elevation_deg=5, inner_half_angle_deg=cone[0], half_angle_deg=cone[1])
    found = find_dop(fleet, sites, Window(START, 700 * instants), sensor, step_s=700, threshold=4)
    plain = plain_series(fleet, sites, 700 * np.arange(instants), sensor)
    ours = found.series()[[*DOPS, "in_view"]].to_numpy().reshape(plain.shape)

    assert np.array_equal(ours[..., 5], plain[..., 5])
    sound = ~((plain[..., 0] > 1000) & np.isfinite(plain[..., 0]))
    assert ours[sound] == pytest.approx(plain[sound], rel=1e-7)
    for row, series in zip(found.figures().itertuples(), ours, strict=True):
        fixed = series[np.isfinite(series[:, 0]), :5]
        means = fixed.mean(axis=0) if len(fixed) else [np.inf] * 5
        assert [getattr(row, f"mean_{name}") for name in DOPS] == pytest.approx(means, rel=1e-6)
        assert row.max_gdop == pytest.approx(max(fixed[:, 0], default=np.inf), rel=1e-6)
        assert row.availability_percent == pytest.approx(100 * (series[:, 0] < 4).mean())
        assert row.fix_percent == pytest.approx(100 * len(fixed) / instants)
        assert (row.mean_in_view, row.min_in_view) == pytest.approx((series[:, 5].mean(), series[:, 5].min()))


@pytest.mark.parametrize("satellites", [32, 33, 64, 75])
def test_more_in_view_than_the_kernel_holds_at_once_all_count(satellites):
    rng, sites, sensor = np.random.default_rng(0), Sites(90, 0), Sensor()
    raan, anomaly = rng.uniform(0, 360, satellites), rng.uniform(50, 110, satellites)
    fleet = Constellation(
        epoch=START, semi_major_axis_km=40_000, inclination_deg=70, raan_deg=raan, mean_anomaly_deg=anomaly
    )
    ours = find_dop(fleet, sites, Window(START, 900), sensor).series()[[*DOPS, "in_view"]].to_numpy()
    assert (ours[:, 5] == satellites).all()
    assert ours == pytest.approx(plain_series(fleet, sites, [0, 300, 600], sensor)[0], rel=1e-7)


@pytest.mark.parametrize(
    "longitudes",
    [[0, 20, 40], [-30, -10, 10, 30, 50], [5, 5, 5, 5], [-20, -20, 25, 25, 25], [-20, 3, 25, 25]],
    ids=["three", "coplanar", "one place", "two places", "three places"],
)
def test_too_few_satellites_or_a_singular_geometry_give_no_fix(longitudes):
    ring = Constellation(
        epoch=START,
        semi_major_axis_km=42164.17,
        inclination_deg=0,
        mean_anomaly_deg=np.degrees(EARTH.meridian_rad(START)) + longitudes,
    )
    latitudes = [0] if len(set(longitudes)) > 3 else np.linspace(-50, 50, 41)
    figures = find_dop(ring, Sites(latitudes, 10), DAY).figures()
    assert (figures["min_in_view"] == len(longitudes)).all()
    assert (figures[["mean_gdop", "max_gdop", "mean_vdop"]] == np.inf).all(axis=None)
    assert (figures[["availability_percent", "fix_percent"]] == 0).all(axis=None)


def test_a_site_counts_only_the_instants_of_its_own_window():
    opens, closes = DAY.start + timedelta(hours=7), DAY.start + timedelta(hours=17)
    found = find_dop(GPS, Sites(40, 30, opens=[opens, DAY.end], closes=[closes, None]), DAY)
    alone = find_dop(GPS, Sites(40, 30), Window.between(opens, closes)).figures().iloc[0, 3:]
    assert found.figures().iloc[0, 3:].tolist() == pytest.approx(alone.tolist())
    assert found.figures().iloc[1, 3:].isna().all()
    assert found.series()["time_s"].tolist() == list(range(7 * 3600, 17 * 3600, 300))


def test_threads_and_pieces_of_time_do_not_change_the_result(monkeypatch):
    sites = Sites(np.linspace(-80, 80, 200), 0)
    whole = find_dop(GPS, sites, DAY).figures()
    monkeypatch.setattr("shared_core.metrics.dop_model._POSITIONS_AT_ONCE", 1)
    set_threads(2)
    try:
        assert find_dop(GPS, sites, DAY).figures().equals(whole)
    finally:
        set_threads(None)


def test_joined_fleets_are_one_fleet():
    high = walker(3, 3, 1, altitude_km=35786, inclination_deg=40, epoch="2026-02-01")
    joined, site = JoinedFleet(GPS, high), Sites(35, 139)
    in_view = [find_dop(fleet, site, DAY).series()["in_view"] for fleet in (GPS, high, joined)]
    assert (in_view[0] + in_view[1]).equals(in_view[2])
    assert joined.mean_elements(START).positions_km(START, [500]) == pytest.approx(
        joined.positions_km(START, [500]), abs=1e-5
    )


@pytest.mark.parametrize(
    ("sites", "days", "options", "message"),
    [
        (1, 1, {"step_s": 0}, "step_s"),
        (1, 1, {"threshold": float("nan")}, "threshold is NaN"),
        (1, 3000, {"step_s": 1}, "Lengthen the step"),
        (50_000, 100, {"step_s": 1}, "lines of sight"),
    ],
)
def test_bad_input_is_refused(sites, days, options, message):
    with pytest.raises(InputError, match=message):
        find_dop(GPS, Sites(np.zeros(sites), 0), Window(START, days * 86400), **options)


def test_real_gps_orbits_agree_with_the_plain_inverse_of_skyfields_positions(data_file):
    from skyfield.api import load
    from skyfield.framelib import itrs
    from skyfield.iokit import parse_tle_file

    timescale, path = load.timescale(), data_file("gps.tle")
    satellites = list(parse_tle_file(path.read_bytes().splitlines(), timescale))
    start = max(satellite.epoch.utc_datetime() for satellite in satellites)
    times = timescale.from_datetimes([start + timedelta(hours=hour) for hour in range(24)])
    positions = np.array([satellite.at(times).frame_xyz(itrs).km for satellite in satellites])
    plain = [twin.dops(EARTH, 48, 11, at, 10)[0] for at in positions.transpose(2, 0, 1)]
    ours = find_dop(
        read_orbits(path), Sites(48, 11), Window(start, 86400), Sensor(min_elevation_deg=10), step_s=3600
    )
    assert ours.figures()["mean_gdop"][0] == pytest.approx(np.mean(plain), rel=1e-3)
