"""The sites that a design's Walker patterns cover at all times, which therefore need no passes.

A pattern is read from the orbit rows, whatever made them. What is not proved here is computed as usual, so
no result depends on it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shared_core.astro import kepler
from shared_core.astro.walker import walker_offsets
from shared_core.metrics.links import footprint_rad
from shared_core.support.arrays import Bools, Floats, Ints
from shared_core.visibility.margins import (
    CLEAR_COSINE,
    END_LIMIT,
    FIRST_LIMIT,
    INNER_SINE,
    LOWEST,
    OUTER_SINE,
    RADIUS,
    TILT_SINE,
    VIEW_MASK_SINE,
)
from shared_core.visibility.walker_gaps import PER_PLANE, gap_bounds, pattern_rows

_BAND_RAD = math.radians(0.25)
_SAME_DEG = 1e-7
_SPARE_RAD = 1e-4
_BULGES = 10  # a bound on how far a satellite strays from its mean place, in radians for each unit of BULGE
_LEAST_TURNS = 300  # of all satellites over a band's sites, under which a proof costs too much beside them


class Bands(NamedTuple):
    """Narrow bands of latitude, north and south together, each with the worst of its sites.

    Attributes:
        latitudes: Geocentric, in the middle of each.
        radii_km: The highest site's.
        masks: The geocentric elevation that clears every site's own mask.
        tilts: The most by which a site's up vector leans.
        of_site: Which band each site is in.
    """

    latitudes: Floats
    radii_km: Floats
    masks: Floats
    tilts: Floats
    of_site: Ints


def latitude_bands(sites: Floats) -> Bands:
    """The bands that hold these site rows."""
    latitudes = np.arcsin(np.minimum(np.abs(sites[:, 2]) / sites[:, RADIUS], 1.0))
    numbers, of_site = np.unique(latitudes // _BAND_RAD, return_inverse=True)
    worst = np.full((len(numbers), 3), -np.inf)
    masks = np.arccos(np.minimum(sites[:, CLEAR_COSINE], 1.0))
    np.maximum.at(worst, of_site, np.column_stack([sites[:, RADIUS], masks, np.arcsin(sites[:, TILT_SINE])]))
    radii_km, masks, tilts = worst.T
    return Bands(np.minimum((numbers + 0.5) * _BAND_RAD, math.pi / 2), radii_km, masks, tilts, of_site)


def always_covered(
    groups: Sequence[tuple[Floats, Floats, Ints]], bands: Bands, fold: int, duration_s: float
) -> Bools | None:
    """Where `fold` satellites are surely in view, (designs, sites), or None if that is nowhere.

    Each group is its body-fixed orbit rows, its view rows of one sensor, and its counts.
    """
    least_rad = _LEAST_TURNS * math.tau * len(bands.latitudes) / len(bands.of_site)
    groups = [
        (rows, views, counts) for rows, views, counts in groups if rows.shape[1] and _is_plain(views[0, 0])
    ]
    turned = sum(counts * rows[:, 0, kepler.ANOMALY_RATE] * duration_s for rows, _, counts in groups)
    if not np.any(worth := turned >= least_rad):
        return None
    footprints = np.stack([_footprints(rows[:, 0], views[:, 0], bands) for rows, views, _ in groups], axis=1)
    shares = np.sin(footprints.max(axis=-1).T / 2) ** 2  # of the globe, that one satellite sees
    mean_in_view = sum(counts * share for (_, _, counts), share in zip(groups, shares, strict=True))
    if not len(tried := np.flatnonzero(worth & (mean_in_view >= fold))):
        return None
    patterns = np.stack([_patterns(rows[tried], counts[tried]) for rows, _, counts in groups], axis=1)
    if not patterns[..., PER_PLANE].any():
        return None
    covered = np.zeros((len(footprints), len(bands.latitudes)), bool)
    covered[tried] = gap_bounds(patterns, footprints[tried], bands.latitudes, fold, False) == 0
    return covered[:, bands.of_site] if covered.any() else None


def _is_plain(view: Floats) -> bool:
    return view[INNER_SINE] == 0 and view[FIRST_LIMIT] == view[END_LIMIT]


def _patterns(rows: Floats, counts: Ints) -> Floats:
    """Pattern rows, in which all but a circular Walker delta pattern is absent."""
    places, designs, total = np.arange(rows.shape[1]), np.arange(len(rows)), np.maximum(counts, 1)
    idle, angles = places >= counts[:, None], np.degrees(rows[..., kepler.NODE : kepler.NODE_RATE])
    nodes, phases = (one - one[:, :1] for one in (angles[..., 0], angles[..., 1] + angles[..., 2]))
    planes = total // np.maximum((_is_whole_turn(nodes) & ~idle).sum(axis=1), 1)
    second = phases[designs, total // planes % total]
    phasing = np.rint(second * total / 360).astype(np.int64) % planes
    wanted = walker_offsets(places, total[:, None], planes[:, None], phasing[:, None], 360.0)
    fits = _is_whole_turn(nodes - wanted[0]) & _is_whole_turn(phases - wanted[1])
    fits &= (rows[..., : kepler.NODE] == rows[:, :1, : kepler.NODE]).all(axis=-1)
    present = (
        (fits | idle).all(axis=1)
        & (counts > 0)
        & (total % planes == 0)
        & (rows[:, 0, kepler.ECCENTRICITY] == 0)
    )
    return pattern_rows(np.column_stack([total // planes, planes, phasing]), rows[:, 0], present)


def _is_whole_turn(angles_deg: Floats) -> Bools:
    return np.abs(angles_deg - 360 * np.rint(angles_deg / 360)) < _SAME_DEG


def _footprints(rows: Floats, views: Floats, bands: Bands) -> Floats:
    """Within this angle of a band's middle, such a satellite surely sees its sites, (designs, bands)."""
    masks = np.maximum(bands.masks, np.arcsin(views[:, VIEW_MASK_SINE, None]) + bands.tilts)
    cones = np.arcsin(np.minimum(views[:, OUTER_SINE, None], 1.0))
    bulges = np.abs(rows[:, kepler.BULGE :]).sum(axis=1, keepdims=True)
    reach = footprint_rad(views[:, LOWEST, None], bands.radii_km, masks, cones)
    return np.maximum(reach - _BAND_RAD / 2 - _SPARE_RAD - _BULGES * bulges, 0.0)
