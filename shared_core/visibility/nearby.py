"""Which cells of the tracks come near a site, found by sifting them down the groups of a `SiteIndex`.

All is in directions from the body's centre, and distances are chords. Whatever a satellite sees during a
cell lies in a ball about the cell's middle, and within a band about the plane of its two ends. The bounds
are generous by far more than the error of single precision, so they change no result.

*Shapes* are (SHAPE_ROWS, room), a column for each cell, and a cell's *name* is satellite · 2³² + cell. The
first *list* of columns has every cell. A group's list follows that of the group around it.
"""

import math
from typing import NamedTuple

import numpy as np

from shared_core.support.arrays import Floats, Ints
from shared_core.support.jit import borrowing_kernel, inline_kernel
from shared_core.support.lanes import LANES, bits, counting, load, single, store, where
from shared_core.support.simd import MASK_BITS, list_bits
from shared_core.support.vectors import cross, dot, lanes_at, minus
from shared_core.visibility.crossings import LEAD, padded
from shared_core.visibility.margins import HIGHEST, MASK_SINE, OUTER_SINE, RADIUS, TILT_SINE, VIEW_MASK_SINE
from shared_core.visibility.site_index import GROUP_BITS, LEVELS, WIDEST_GROUP, SiteIndex

# The ball's centre and radius, then the plane's normal and the band's half-width.
_BALL, _NORMAL, _BAND, SHAPE_ROWS = 3, 4, 7, 8

_SLACK = 3e-4  # 2 km on the Earth: for rounding, and for what interpolation adds to a footprint
_NOWHERE = 100.0
_FEWEST_FOR_BANDS = 24  # sites


class Sieve(NamedTuple):
    """The lists' memory. `lists` has where each level's starts and ends, and `places` a sifting's result."""

    shapes: Floats
    names: Ints
    lists: Ints
    words: Ints
    places: Ints


@inline_kernel
def room_for(satellites: int, samples: int) -> int:
    """How many columns the lists may need. Each is at most half of the one before."""
    return (2 * satellites + 1) * samples + LEVELS * 2 * LANES + MASK_BITS


@inline_kernel
def reach_of(view: Floats, site: Floats) -> float:
    """The furthest that a site in view can be from the point under the satellite."""
    high, radius, tilt = view[HIGHEST], site[RADIUS], math.asin(site[TILT_SINE])
    elevation = math.asin(max(site[MASK_SINE], view[VIEW_MASK_SINE])) - tilt
    angle = math.acos(min(radius * math.cos(elevation) / high, 1.0)) - elevation
    # Nearer to the limb, a site beyond it might have the satellite above its tilted horizon.
    if high * view[OUTER_SINE] < radius * math.cos(tilt):
        angle = min(angle, math.asin(high * view[OUTER_SINE] / radius) - math.asin(view[OUTER_SINE]))
    return 2.0 * math.sin(0.5 * max(angle, 0.0)) + _SLACK


@borrowing_kernel
def list_cells(
    tracks: Floats, views: Floats, turns: Floats, cells: int, index: SiteIndex, sieve: Sieve
) -> bool:
    """Write the first list, and return whether it has bands. No satellite `turns` further in a cell."""
    shapes, names = sieve.shapes, sieve.names
    samples, room, each = tracks.shape[2], shapes.shape[1], padded(cells)
    spare, banded = len(tracks) * each, False
    for satellite in range(len(tracks) if len(index.rows) >= _FEWEST_FOR_BANDS else 0):
        banded |= reach_of(views[satellite], index.widest) < 0.5 * turns[satellite]
    for satellite in range(len(tracks)):
        track, reach, first = tracks[satellite], reach_of(views[satellite], index.widest), satellite * each
        for k in range(0, samples, LANES):
            scale = 1.0 / math.sqrt(single(load(track, 3 * samples + k)))
            for axis in range(3):
                store(shapes, axis * room + spare + k, scale * single(load(track, axis * samples + k)))
        for k in range(0, each, LANES):
            at, node = first + k, spare + k + LEAD
            start, end = lanes_at(shapes, node, room), lanes_at(shapes, node + 1, room)
            store(shapes, at, where(counting() < cells - k, 0.5 * (start[0] + end[0]), _NOWHERE))
            store(shapes, room + at, 0.5 * (start[1] + end[1]))
            store(shapes, 2 * room + at, 0.5 * (start[2] + end[2]))
            store(shapes, _BALL * room + at, reach + 0.5 * turns[satellite])
            if banded:
                x, y, z = cross(start, end)
                scale = 1.0 / math.sqrt(x * x + y * y + z * z + 1e-4)  # a track that halts has no plane
                normal = scale * x, scale * y, scale * z
                before, after = lanes_at(shapes, node - 1, room), lanes_at(shapes, node + 2, room)
                # The track strays from the plane by an eighth of its curvature. Twice that is allowed.
                bulge = 0.25 * max(abs(dot(normal, before)), abs(dot(normal, after)))
                for axis in range(3):
                    store(shapes, (_NORMAL + axis) * room + at, normal[axis])
                store(shapes, _BAND * room + at, reach + bulge)
        for k in range(each):
            names[np.uint64(first + k)] = (satellite << 32) + k
    sieve.lists[0], sieve.lists[1] = 0, spare
    return banded


@borrowing_kernel
def find_near(site: int, skipped: bool, index: SiteIndex, banded: bool, sieve: Sieve) -> int:
    """Write the `places` of the columns near a site, in order, and return how many there are.

    The sites must be taken in turn. One that is `skipped` is near nothing.
    """
    (shapes, names, lists, words, places), count = sieve, 0
    for level in range(LEVELS):
        group, ball = site >> GROUP_BITS[level], index.balls[level, site >> GROUP_BITS[level]]
        if group << GROUP_BITS[level] != site:
            continue
        first, end = lists[2 * level], lists[2 * level + 1]
        lists[2 * level + 2], lists[2 * level + 3] = first, end
        is_group = level < LEVELS - 1
        count = 0
        if (ball[3] > WIDEST_GROUP or len(index.rows) - site < 3) if is_group else skipped:
            continue
        count = _sift(shapes, first, end, ball, banded, words, places)
        if is_group and 2 * count < end - first:
            _copy_columns(places, count, banded, shapes, names, padded(end))
            lists[2 * level + 2], lists[2 * level + 3] = padded(end), padded(end) + count
    return count


@inline_kernel
def _sift(shapes: Floats, first: int, end: int, ball: Floats, banded: bool, words: Ints, places: Ints) -> int:
    room, count = shapes.shape[1], 0
    centre, radius = (np.float32(ball[0]), np.float32(ball[1]), np.float32(ball[2])), np.float32(ball[3])
    for start in range(first, end, MASK_BITS):
        near = 0
        for shift in range(0, MASK_BITS, LANES):
            offset = minus(lanes_at(shapes, start + shift, room), centre)
            reach = load(shapes, _BALL * room + start + shift) + radius
            near |= bits(dot(offset, offset) < reach * reach) << shift
        if banded and near:
            within = 0
            for shift in range(0, MASK_BITS, LANES):
                aside = abs(dot(lanes_at(shapes, _NORMAL * room + start + shift, room), centre))
                within |= bits(aside < load(shapes, _BAND * room + start + shift) + radius) << shift
            near &= within
        words[count] = near if end - start >= MASK_BITS else near & ~(-1 << (end - start))
        count += 1
    return list_bits(words, count, first, places)


@inline_kernel
def _copy_columns(places: Ints, count: int, banded: bool, shapes: Floats, names: Ints, first: int) -> None:
    for k in range(count):
        names[np.uint64(first + k)] = names[np.uint64(places[k])]
    for row in range(0, SHAPE_ROWS if banded else _NORMAL, _NORMAL):  # four rows, for one look at each place
        x, y, z, size = shapes[row], shapes[row + 1], shapes[row + 2], shapes[row + 3]
        for k in range(count):
            at, to = np.uint64(places[k]), np.uint64(first + k)
            x[to], y[to], z[to], size[to] = x[at], y[at], z[at], size[at]
