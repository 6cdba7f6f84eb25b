"""Sites in nested groups of neighbours, each held in a ball, so that a track is sifted once for a group."""

from typing import NamedTuple

import numpy as np

from shared_core.support.arrays import Floats, Ints
from shared_core.visibility.margins import RADIUS, TILT_SINE

# A group has 2 to this power of sites that follow each other. The last level is the sites themselves.
GROUP_BITS = (10, 7, 4, 0)
LEVELS = len(GROUP_BITS)
WIDEST_GROUP = 0.8  # a wider one is near too much to repay sifting

_FEWEST_TO_ORDER = 17
_CURVE_BITS = 12  # squares of 10 km on the Earth


class SiteIndex(NamedTuple):
    """Site rows, and what bounds them. Any order of the sites is right, but `neighbourly_order` is quick.

    Attributes:
        rows: From `site_rows`.
        balls: (LEVELS, groups, 4): the centre and the radius of a ball that holds a group's directions.
        widest: The row of a site that would see whatever any of them does, in its place.
        scattered: Whether even the smallest groups are too wide to help.
    """

    rows: Floats
    balls: Floats
    widest: Floats
    scattered: bool


def site_index(rows: Floats, widest: Floats) -> SiteIndex:
    """The index of these site rows, in their order, given the `widest_site` of them and any others."""
    directions: Floats = (rows[:, :3].T / rows[:, RADIUS]).astype(np.float32, order="C")  # as the sifting is
    balls: Floats = np.zeros((LEVELS, len(rows), 4), np.float32)
    balls[-1, :, :3] = directions.T
    for level in reversed(range(LEVELS - 1)):
        own, size = balls[level], 1 << GROUP_BITS[level]
        if level < LEVELS - 2 and len(rows) <= 1 << GROUP_BITS[level + 1]:  # one group, as below
            own[0] = balls[level + 1, 0]
            continue
        firsts = np.arange(0, len(rows), size)
        centres = (
            np.minimum.reduceat(directions, firsts, 1) + np.maximum.reduceat(directions, firsts, 1)
        ) / 2
        offsets = directions - centres.repeat(size, axis=1)[:, : len(rows)]
        own[: len(firsts), :3] = centres.T
        own[: len(firsts), 3] = np.sqrt(np.maximum.reduceat((offsets * offsets).sum(axis=0), firsts))
    smallest = balls[-2, : -(-len(rows) >> GROUP_BITS[-2]), 3]
    return SiteIndex(rows, balls, widest, bool(smallest.min() > WIDEST_GROUP))


def widest_site(rows: Floats) -> Floats:
    """See `SiteIndex.widest`."""
    widest = np.ascontiguousarray(rows.T).min(axis=1)
    widest[TILT_SINE] = rows[:, TILT_SINE].max()
    return widest


def neighbourly_order(rows: Floats) -> Ints:
    """The sites along a Hilbert curve over the map, so that those that follow each other lie together."""
    if len(rows) < _FEWEST_TO_ORDER:
        return np.arange(len(rows))
    lon, lat = np.arctan2(rows[:, 1], rows[:, 0]), np.arcsin(np.clip(rows[:, 2] / rows[:, RADIUS], -1, 1))
    last = (1 << _CURVE_BITS) - 1
    x, y = ((angle * (last / (2 * np.pi))).astype(np.int16) for angle in (lon + np.pi, lat + np.pi / 2))
    along = np.zeros(len(rows), np.int32)
    for bit in reversed(range(_CURVE_BITS)):
        right, upper = x >> bit & 1, y >> bit & 1
        along <<= 2
        along |= (3 * right) ^ upper
        # The curve is mirrored in the lower quarters: about the diagonal, or about the other diagonal.
        change = (upper - 1) & (x ^ y ^ -right)
        x, y = x ^ change, y ^ change
    return np.sort(along.astype(np.int64) << 32 | np.arange(len(rows))) & 0xFFFFFFFF  # quicker than argsort
