"""When satellites see sites, for any shifts of the satellites along their orbits.

A shift leaves the orbit's plane where it is. So the cells of the window in which a site is near that
plane are found once, each with the shifts that bring the satellite there, and a design solves only those.
"""

import math

import numpy as np

from shared_core.astro import kepler
from shared_core.astro.constellation import Constellation
from shared_core.astro.sites import Sites
from shared_core.astro.time import Window
from shared_core.support.arrays import Bools, Floats, Ints
from shared_core.support.errors import InputError
from shared_core.visibility.fleet_tally import fleet_passes
from shared_core.visibility.intervals import Tally, intersection, stacked
from shared_core.visibility.margins import HIGHEST, MASK_SINE, OUTER_SINE, RADIUS, site_rows
from shared_core.visibility.passes import Passes, as_passes
from shared_core.visibility.sensor import Sensor
from shared_core.visibility.shifted_kernel import Geometry, Openings, shifted_passes
from shared_core.visibility.tallying import longest_step_s

MAX_CELLS = 2_000_000_000  # satellites × sites × cells, which take about ten seconds to sift
MAX_OPENINGS = 40_000_000  # 1 GB

_CELLS_AT_ONCE = 2_000_000
_TOO_LARGE = "Shorten the window, or use fewer satellites or sites."


def cell_count(orbits: Constellation, sites: Sites, window: Window, sensor: Sensor) -> int:
    """Into how many cells the window is cut. Refuses a problem with too many."""
    body = orbits.body
    views = sensor.view_rows(body, *orbits.radius_range_km())
    rows = site_rows(sites, body, sensor.min_elevation_deg)
    cells = math.ceil(window.duration_s / longest_step_s(views, rows, body.mu_km3_s2, body.rotation_rad_s))
    if (total := len(orbits) * len(sites) * cells) > MAX_CELLS:
        raise InputError(
            f"{len(orbits):,} satellites over {len(sites):,} sites take {total:,} steps in this window, past "
            f"the limit of {MAX_CELLS:,}. {_TOO_LARGE}"
        )
    return cells


class GeneralShiftedAccess:
    """Passes under any shifts and any sensor, by the general path. Only those within `gates` count."""

    def __init__(
        self, orbits: Constellation, sites: Sites, window: Window, sensor: Sensor, gates: Tally
    ) -> None:
        self._orbits, self._seeing, self._gates = orbits, (sites, window, sensor), gates
        self.unmoved = self.passes(np.zeros((1, len(orbits))), np.ones((1, len(orbits)), bool))

    def passes(self, shifts_rad: Floats, moved: Bools) -> Passes:
        """The passes when each satellite that has `moved` is ahead by its shift (designs, satellites)."""
        anomalies_deg = (self._orbits.mean_anomaly_deg + np.degrees(shifts_rad) * moved) % 360
        seen = [
            fleet_passes(self._orbits.replace(mean_anomaly_deg=one), *self._seeing) for one in anomalies_deg
        ]
        return as_passes(intersection(stacked(seen), self._gates), len(seen), self._gates.rows)


class ShiftedAccess:
    """The same as `GeneralShiftedAccess` for a mask and cones, many times faster."""

    def __init__(
        self, orbits: Constellation, sites: Sites, window: Window, sensor: Sensor, gates: Tally
    ) -> None:
        cells = cell_count(orbits, sites, window, sensor)
        self._geometry = Geometry(
            orbits.orbit_rows(window.start),
            sensor.view_rows(orbits.body, *orbits.radius_range_km()),
            site_rows(sites, orbits.body, sensor.min_elevation_deg),
            window.duration_s / cells,
            gates.times_s,
            gates.starts,
        )
        self._openings = _find_openings(self._geometry, cells)
        self.unmoved = Passes(np.empty(0), np.zeros((1, len(orbits), len(sites), 2), np.int64))
        self.unmoved = self.passes(np.zeros((1, len(orbits))), np.ones((1, len(orbits)), bool))

    def passes(self, shifts_rad: Floats, moved: Bools) -> Passes:
        """The passes when each satellite that has `moved` is ahead by its shift (designs, satellites)."""
        design = np.ascontiguousarray(shifts_rad), np.ascontiguousarray(moved)
        return Passes(
            *shifted_passes(
                self._geometry, self._openings, *design, self.unmoved.edges, self.unmoved.spans[0]
            )
        )


def _find_openings(geometry: Geometry, cells: int) -> Openings:
    middles_s = (np.arange(cells) + 0.5) * geometry.step_s
    block = max(1, _CELLS_AT_ONCE // cells)
    parts, total = [], 0
    for orbit, view in zip(geometry.orbits, geometry.views, strict=True):
        for first in range(0, len(geometry.sites), block):
            parts.append(
                _openings_of(orbit, view, geometry.sites[first : first + block], middles_s, geometry.step_s)
            )
            if (total := total + len(parts[-1][1])) > MAX_OPENINGS:
                raise InputError(
                    f"The sites are within the satellites' reach in over {MAX_OPENINGS:,} steps, which is "
                    f"the limit. {_TOO_LARGE}"
                )
    counts, chosen, centres, reaches = map(np.concatenate, zip(*parts, strict=True))
    return Openings(np.concatenate([[0], np.cumsum(counts)]), chosen, centres, reaches, int(counts.max()))


def _openings_of(
    orbit: Floats, view: Floats, sites: Floats, middles_s: Floats, step_s: float
) -> tuple[Ints, Ints, Floats, Floats]:
    """For one satellite: how many openings each site has, and their cells, centres and reaches."""
    _, e, inclination, node, periapsis, anomaly, node_rate, periapsis_rate, anomaly_rate = orbit
    # The satellite must come this near to where the site is, against the orbit, at the cell's middle.
    angle = _widest_angle(view, sites) + (abs(node_rate) + abs(periapsis_rate)) * step_s / 2
    sine, cosine = np.sin(node + node_rate * middles_s), np.cos(node + node_rate * middles_s)
    x, y, z = (sites[:, :3] / sites[:, RADIUS, None]).T
    sin_tilt, cos_tilt = math.sin(inclination), math.cos(inclination)
    height = np.column_stack([x * sin_tilt, -y * sin_tilt, z * cos_tilt]) @ [sine, cosine, np.ones_like(sine)]
    site, cell = np.nonzero(np.abs(height) <= np.sin(np.minimum(angle, math.pi / 2))[:, None])

    x, y, z, sine, cosine, time_s = x[site], y[site], z[site], sine[cell], cosine[cell], middles_s[cell]
    along, across = x * cosine + y * sine, (y * cosine - x * sine) * cos_tilt + z * sin_tilt
    abreast = np.arctan2(across, along) - periapsis - periapsis_rate * time_s
    arc = np.arccos(np.clip(np.cos(angle)[site] / np.maximum(np.hypot(along, across), 1e-12), -1, 1))
    early, late = kepler.mean_from_true([abreast - arc, abreast + arc], e)
    centres = ((early + late) / 2 - anomaly - anomaly_rate * time_s) / math.tau % 1
    reaches = (late - early + anomaly_rate * step_s) / 2 / math.tau
    return np.bincount(site, minlength=len(sites)), cell, centres, reaches


def _widest_angle(view: Floats, sites: Floats) -> Floats:
    """The greatest angle at the centre between the satellite and each site that it sees."""
    ratio = sites[:, RADIUS] / view[HIGHEST]
    upright = np.einsum("sx,sx->s", sites[:, :3], sites[:, 3:6]) / sites[:, RADIUS]
    lowest = np.arcsin(sites[:, MASK_SINE]) - np.arccos(np.minimum(upright, 1.0))  # geocentric elevation
    by_mask = np.arccos(np.minimum(ratio * np.cos(lowest), 1.0)) - lowest
    by_cone = np.arcsin(np.minimum(view[OUTER_SINE] / ratio, 1.0)) - math.asin(min(view[OUTER_SINE], 1.0))
    return np.where(view[OUTER_SINE] < ratio, np.minimum(by_mask, by_cone), by_mask)
