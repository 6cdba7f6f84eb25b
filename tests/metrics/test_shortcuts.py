"""Symmetry, repeating tracks and unchanging groups spare work, and change no result."""

import numpy as np
import pytest

from shared_core.astro import EARTH, MARS, Sites, Window, globe_grid, walker
from shared_core.metrics import Sensor, design_survey, symmetry
from shared_core.metrics.design_survey import DesignSurvey
from shared_core.metrics.setting import Setting
from shared_core.metrics.survey import FleetSurvey
from shared_core.metrics.symmetry import always_covered
from shared_core.patterns import Frame, Orbits
from shared_core.problems import Mission
from shared_core.visibility import design_tally, repeats, workspace
from shared_core.visibility.intervals import edge_tally
from shared_core.visibility.repeats import repeated

START = "2027-03-21T00:00Z"


def rough_sites(count, seed=0):
    rng = np.random.default_rng(seed)
    lat, lon = np.degrees(np.arcsin(rng.uniform(-1, 1, count))), rng.uniform(0, 360, count)
    return Sites(lat, lon, height_km=rng.uniform(0, 5, count), min_elevation_deg=rng.choice([0, 12], count))


def mission_of(orbits, duration="1d", sites=60, **fields):
    fields = {"objectives": ["max_gap_s"]} | fields
    return Mission(window=Window(START, duration), sites=rough_sites(sites), orbits=orbits, **fields)


def assert_as_the_general_path(mission, genomes, fold=1, tolerance_s=0.1):
    batch = mission.survey(genomes)
    for design in range(len(genomes)):
        general = FleetSurvey(mission.setting, batch.groups(design)).coverage(fold)
        found = batch.coverage(fold).picked(design * general.rows + np.arange(general.rows))
        assert len(general.times_s) > 20 and found.starts.tolist() == general.starts.tolist()
        np.testing.assert_allclose(found.times_s, general.times_s, rtol=0, atol=tolerance_s)


def watch(monkeypatch, module, function):
    """The arguments and the result of each call."""
    calls = []

    def watched(*arguments):
        calls.append((arguments, function(*arguments)))
        return calls[-1][1]

    monkeypatch.setattr(module, function.__name__, watched)
    return calls


@pytest.mark.parametrize("seed", range(8))
def test_what_symmetry_proves_covered_is_so_to_the_last_bit(seed, monkeypatch):
    shell = {
        "type": "walker",
        "satellites": (40, 90),
        "altitude_km": (1500, 4000),
        "inclination_deg": (30, 150),
    }
    sensor = [Sensor(), Sensor(min_elevation_deg=15), Sensor(half_angle_deg=35), Sensor(grazing_deg=20)][
        seed % 4
    ]
    mission = mission_of(
        [shell, shell | {"satellites": (1, 30), "optional": True}][: 1 + (seed > 5)],
        sensor=sensor,
        dynamics="brouwer" if seed % 3 == 0 else "j2",
        body=MARS if seed == 5 else EARTH,
    )
    genomes, fold = mission.space.sample(5, np.random.default_rng(seed)), 1 + seed // 4
    proofs = watch(monkeypatch, design_survey, always_covered)
    found = mission.survey(genomes).coverage(fold)
    assert 0.1 < proofs[0][1].mean() < 1
    monkeypatch.setattr(design_survey, "always_covered", lambda *_: None)
    assert all(map(np.array_equal, found, mission.survey(genomes).coverage(fold)))


@pytest.mark.parametrize(
    "change",
    [
        "none",
        "mean_anomaly_deg",
        "raan_deg",
        "inclination_deg",
        "eccentricity",
        "ellipses",
        "star",
        "hole",
        "range",
    ],
)
def test_nothing_is_proved_of_what_is_not_a_plain_walker_pattern(change, monkeypatch):
    window, pattern = Window(START, "1d"), "star" if change == "star" else "delta"
    fleet = walker(60, 6, 1, altitude_km=3000, inclination_deg=60, epoch=START, pattern=pattern)
    if hasattr(fleet, change):
        fleet = fleet.replace(**{change: getattr(fleet, change) + 0.01 * (np.arange(60) == 59)})
    if change == "ellipses":
        fleet = fleet.replace(eccentricity=0.01)
    sensor = Sensor(**{"hole": {"inner_half_angle_deg": 1}, "range": {"max_range_km": 6000}}.get(change, {}))
    setting, proofs = (
        Setting(body=EARTH, sites=rough_sites(9), window=window),
        watch(monkeypatch, design_survey, always_covered),
    )
    DesignSurvey(setting, Frame(EARTH, window.start, "j2"), [(Orbits.of(fleet), sensor)]).gaps()
    assert (proofs[0][1] is not None) == (change == "none")


@pytest.mark.parametrize("sensor", [Sensor(), Sensor(min_elevation_deg=25), Sensor(half_angle_deg=35)])
def test_a_site_sees_a_satellite_within_the_footprint_of_its_band(sensor):
    setting = Setting(body=EARTH, sites=rough_sites(400), window=Window(START, "1d"))
    views = sensor.view_rows(EARTH, np.array([7000.0]), np.array([7000.0]))
    bands, place, up = setting.bands, setting.site_rows[:, :3], setting.site_rows[:, 3:6]
    reach = symmetry._footprints(np.zeros((1, 9)), views, bands)[0]
    for side in (-1, 1):  # due south and due north of the band's middle
        lat = np.sign(place[:, 2]) * (bands.latitudes + side * reach)[bands.of_site]
        lon = np.radians(setting.sites.lon_deg)
        above = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        line = 7000 * above - place
        line /= np.linalg.norm(line, axis=1, keepdims=True)
        zenith, off_nadir = (np.degrees(np.arccos((line * one).sum(axis=1))) for one in (up, above))
        mask = np.maximum(setting.sites.min_elevation_deg, sensor.min_elevation_deg)
        assert 0 < np.minimum(90 - zenith - mask, sensor.half_angle_deg - off_nadir).min() < 0.2


TRAIN = {"type": "ground-track", "satellites": (7, 9), "repeat": "14/1", "inclination_deg": (40, 100)}
REPEATING = {
    "one track": ([TRAIN], "3d", {}, 7),
    "less than a cycle": ([TRAIN | {"repeat": "29/2", "satellites": 24}], "20h", {}, 24),
    "with a bulge": ([TRAIN], "3d", {"dynamics": "brouwer"}, 7),
    "eccentric": ([TRAIN | {"repeat": "4/1", "eccentricity": 0.4}], "3d", {"dynamics": "two-body"}, 7),
    "radar": ([TRAIN], "3d", {"sensor": {"incidence_deg": (20, 50)}}, 7),
    "many tracks": ([TRAIN | {"type": "walker", "satellites": 8, "planes": 2}], "100h", {}, 1),
    "two groups": ([TRAIN, TRAIN | {"sensor": {"half_angle_deg": 30}}], "4d", {"dynamics": "two-body"}, 1),
    "a drifting periapsis": ([TRAIN | {"repeat": "10/1", "eccentricity": 0.1}], "3d", {}, 0),
    "daylight": ([TRAIN], "3d", {"sensor": {"min_sun_elevation_deg": 10}}, 0),
    "another cycle": ([TRAIN, TRAIN | {"repeat": "27/2"}], "3d", {"dynamics": "two-body"}, 0),
}


@pytest.mark.parametrize("fold", [1, 2])
@pytest.mark.parametrize("case", REPEATING)
def test_one_cycle_of_a_repeating_track_stands_for_all(case, fold, monkeypatch):
    orbits, duration, fields, least_copies = REPEATING[case]
    mission, calls = mission_of(orbits, duration, **fields), watch(monkeypatch, design_tally, repeated)
    fold = 1 if case == "radar" else fold
    assert_as_the_general_path(mission, mission.space.sample(2, np.random.default_rng(1)), fold)
    assert len(calls) == 2 * bool(least_copies)
    assert all(len(arguments[2]) >= least_copies for arguments, _ in calls)


@pytest.mark.parametrize(
    ("change", "copies"), [("none", [14]), ("tilt", [1]), ("sensor", [1]), ("a metre", [])]
)
def test_only_what_is_the_same_is_taken_for_a_copy(change, copies, monkeypatch):
    mission = mission_of([TRAIN], "3d", dynamics="two-body")
    ((first, sensor),) = mission.decode(mission.space.lower[None])
    second = first.replace(
        inclination_deg=first.inclination_deg + (change == "tilt"),
        semi_major_axis_km=first.semi_major_axis_km + 0.001 * (change == "a metre"),
    )
    groups = [(first, sensor), (second, Sensor(half_angle_deg=30) if change == "sensor" else sensor)]
    calls = watch(monkeypatch, design_tally, repeated)
    DesignSurvey(mission.setting, mission.frame, groups[:: -1 if change == "a metre" else 1]).gaps()
    assert [len(arguments[2]) for arguments, _ in calls] == copies


@pytest.mark.parametrize("error_km", [-3e-7, 0, 3e-7])
def test_a_look_at_the_very_start_of_a_cycle_comes_again_in_every_cycle(error_km, monkeypatch):
    top = TRAIN | {"satellites": 1, "slots": 1, "anomaly_deg": 90, "inclination_deg": (85, 86)}
    mission = mission_of([top])
    ((orbits, _),) = mission.decode(mission.space.lower[None])
    rounded = orbits.replace(semi_major_axis_km=orbits.semi_major_axis_km + error_km)
    poles = Setting(body=EARTH, sites=Sites([90] * 500, 0), window=Window(START, "50h"))
    calls = watch(monkeypatch, design_tally, repeated)
    looks_s = DesignSurvey(poles, mission.frame, [(rounded, Sensor(swath_km=2000))]).intervals_s(0, 0)
    looks_s = looks_s[looks_s[:, 0] > 1]
    assert calls and len(looks_s) == 29 and np.ptp(np.diff(looks_s[:, 0])) < 0.1
    np.testing.assert_allclose(np.diff(looks_s), 0.001, rtol=1e-4)


@pytest.mark.parametrize("limit", ["_MOST_ENTRIES", "_ENTRIES_AT_ONCE", "samples"])
def test_a_repeating_fleet_that_is_too_large_goes_the_general_way(limit, monkeypatch):
    if limit == "samples":
        monkeypatch.setattr(workspace, "_MOST_SAMPLES", 100)
        monkeypatch.setattr(workspace, "_FIRST_SIZES", (100, 100, 200, 2, 1))
        vars(workspace._local).pop("scratch", None)
    else:
        monkeypatch.setattr(repeats, limit, 100)
    mission = mission_of(
        [TRAIN, {"type": "free", "satellites": 1, "altitude_km": 900, "optional": True}], "3d"
    )
    genomes = mission.space.sample(4, np.random.default_rng(1))
    genomes[:, mission.space.names.index("orbits[2].present")] = 1, 0, 1, 0  # of which the 0s repeat
    calls = watch(monkeypatch, Setting, Setting.tally)
    mission.survey(genomes).gaps(2)
    assert sum(bool(arguments[1]) for arguments, _ in calls) == (4 if limit == "samples" else 2)
    assert_as_the_general_path(mission, genomes, 2)


def test_many_sites_are_repeated_a_few_at_a_time(monkeypatch):
    mission = mission_of([TRAIN], "3d")
    genomes = mission.space.sample(2, np.random.default_rng(1))
    at_once = mission.survey(genomes).coverage()
    monkeypatch.setattr(repeats, "_ENTRIES_AT_ONCE", 7000)
    assert all(map(np.array_equal, at_once, mission.survey(genomes).coverage()))


def test_copies_of_a_cycle_join_at_its_seam_and_are_cut_at_the_ends_of_the_window():
    # Across the seam, always, never, up to the seam, and from it.
    cycle = edge_tally(np.array([0.0, 2, 7, 10, 0, 10, 8, 10, 0, 1]), np.array([0, 4, 6, 6, 8, 10]))
    for leads_s, fold, wanted in (
        ([0.0], 1, [[0, 2, 7, 12, 17, 20], [0, 20], [], [8, 10, 18, 20], [0, 1, 10, 11]]),
        ([9.0, 9.0], 2, [[0, 3, 8, 13, 18, 20], [0, 20], [], [0, 1, 9, 11, 19, 20], [1, 2, 11, 12]]),
        ([0.0, 4.0], 2, [[7, 8, 17, 18], [0, 20], [], [], []]),
    ):
        found = repeated(cycle, 10.0, np.array(leads_s), 20.0, fold - 1, fold)
        assert [found.intervals_s(row).ravel().tolist() for row in range(5)] == wanted


def test_a_score_is_the_same_in_any_batch_whichever_way_it_is_found():
    anywhere = {"type": "walker", "satellites": (1, 40), "altitude_km": (400, 9000), "optional": True}
    mission = mission_of([TRAIN, anywhere], "3d", 14, sensor={"half_angle_deg": 25})
    for many in (mission, mission_of([TRAIN | {"satellites": (7, 40)}, anywhere], "3d", 90)):
        genomes = many.space.sample(24, np.random.default_rng(0))
        batch, again = many.survey(genomes), many.survey(genomes)
        again.coverage()
        alone = np.concatenate([many.survey(genome[None]).gaps() for genome in genomes])
        assert np.array_equal(batch.gaps(), alone) and np.array_equal(again.gaps(), alone)


STEADY = {"type": "walker", "satellites": 12, "planes": 3, "phasing": 1, "altitude_km": 9000}
STEADY |= {"inclination_deg": 55, "raan_deg": 0, "anomaly_deg": 0, "sensor": {"min_elevation_deg": 20}}


@pytest.mark.parametrize("change", [{"optional": True}, {"satellites": (3, 12)}])
def test_a_group_changes_if_its_count_or_its_presence_does(change):
    mission = mission_of([STEADY | change, TRAIN])
    assert_as_the_general_path(mission, np.array([mission.space.lower, mission.space.upper]))


def test_an_unchanging_group_is_followed_anew_for_another_sensor():
    mission = mission_of([STEADY, TRAIN])
    for sensor in Sensor(min_elevation_deg=20), Sensor(half_angle_deg=10):
        survey = mission.survey(mission.space.lower[None], sensors=[sensor, sensor])
        general = FleetSurvey(mission.setting, survey.groups(0))
        np.testing.assert_allclose(survey.gaps(), general.gaps(), atol=0.1)


@pytest.mark.parametrize("fixed", [False, True])
def test_a_group_of_which_nothing_is_searched_is_followed_once(fixed, monkeypatch):
    free = {"type": "free", "satellites": 3, "altitude_km": (5000, 9000)}
    fleet = walker(2, 2, 1, altitude_km=20_000, inclination_deg=50, epoch=START) if fixed else None
    fields = {"objectives": ["mean_gap_s", "mean_gdop"], "fixed_fleet": fleet}
    mission = Mission(
        window=Window(START, "1d"), sites=globe_grid(points=30), orbits=[free, STEADY], **fields
    )
    genomes = mission.space.sample(3, np.random.default_rng(0))
    assert_as_the_general_path(mission, genomes, 2)
    batch = mission.survey(genomes)
    general = [FleetSurvey(mission.setting, batch.groups(design)).dop_totals[0] for design in range(3)]
    np.testing.assert_allclose(batch.dop_totals[..., 0], np.array(general)[..., 0], rtol=1e-5)
    mission.evaluate(genomes)
    monkeypatch.setattr(Setting, "tally", None)  # which is what follows a fixed fleet
    calls = watch(monkeypatch, design_tally, design_tally.tally_fleets)
    mission.evaluate(genomes[::-1])
    assert calls and all((arguments[0].counts == 3).all() for arguments, _ in calls)
