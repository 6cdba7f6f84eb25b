"""The limits behind a sensor's keys. Each margin is a low polynomial in the look's vectors.

They are compiled, so that the access kernel solves them beside the mask and the cones.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from shared_core.astro.sun import sun_directions
from shared_core.support.arrays import Floats
from shared_core.support.jit import borrowing_kernel, inline_kernel
from shared_core.support.lanes import LANES, counting, load, store, where
from shared_core.support.vectors import Vector, cross, dot, minus, unit
from shared_core.visibility.crossings import LEAD, STENCIL, polynomial, sample_times
from shared_core.visibility.daylight import compiled_sun_height
from shared_core.visibility.limit import Limit, Look

(
    SCAN_LINE,  # the instant at which the site passes from ahead of the satellite to behind, over the ground
    ZERO_DOPPLER,  # the instant at which the site is nearest
    SUN_ELEVATION,  # at the site
    RANGE,  # the distance to the site
    INCIDENCE,  # the angle at the site between the satellite and the geocentric vertical
    SIDE,  # the site lies to the right of the ground track
    SWATH_EDGE,  # the site's distance from the ground track, along the ground, to one side
    SCAN_EDGE,  # the angle from the nadir along a scan line, to one side
    # The faces of a pyramid about the nadir. Each is a limit of its own, so that no thin slice is lost.
    FORWARD_FACE,
    SIDE_FACE,
) = range(10)

KIND, _SIGN, _SIZE, _SINE, _COSINE = range(5)  # a limit's row

_STILL_KM_S = 1e-8  # a track so slow has no direction but that of its rounding, and so passes no site
_SUN_STEP_S, _SUN_SPARE_CELLS = 2700.0, 4  # which gives its direction to 1e-8

# Row k gives the slope at a stencil's sample k, per cell, from all its samples.
_POWERS = np.vander(np.arange(STENCIL) - LEAD - 0.5, increasing=True)
_SLOPES = (_POWERS[:, :-1] * np.arange(1, STENCIL)) @ np.linalg.inv(_POWERS)[1:]


@dataclass(frozen=True, kw_only=True)
class Keyed(Limit):
    """A limit given by a sensor's key. `size` is in degrees or km, and a `sign` of −1 turns it round."""

    gentle = True
    by_key = True

    kind: int
    size: float = 0.0
    sign: int = 1

    @property
    def instant(self) -> bool:  # type: ignore[override]
        return self.kind <= ZERO_DOPPLER

    def row(self) -> list[float]:
        """The kernels' form."""
        angle = math.radians(self.size)
        return [self.kind, self.sign, self.size, math.sin(angle), math.cos(angle)]

    def margin(self, look: Look) -> Floats:
        sun = look.sun if self.kind == SUN_ELEVATION else look.up
        vectors = np.array([look.position_km, look.velocity_km_s, look.site_km, look.up, sun], order="C")
        margins = np.empty(vectors.shape[2])
        _fill_margins(np.array(self.row()), vectors, look.body.rotation_rad_s, margins)
        return margins


class Payload(NamedTuple):
    """The rows of some keyed limits, the Sun's track if any needs it, and whether any needs velocities."""

    limits: Floats
    sun: Floats
    moving: bool


def payload_of(limits: Sequence[Keyed], start: datetime, opens_s: float, duration_s: float) -> Payload | None:
    """For tracks that open `opens_s` after `start`. None if there is no limit."""
    if not limits:
        return None
    kinds = {limit.kind for limit in limits}
    sun = _sun_track(start, opens_s, duration_s) if SUN_ELEVATION in kinds else np.empty((0, 0))
    moving = not kinds <= {SUN_ELEVATION, RANGE, INCIDENCE}
    return Payload(np.array([limit.row() for limit in limits]), sun, moving)


@lru_cache(maxsize=8)
def _sun_track(start: datetime, opens_s: float, duration_s: float) -> Floats:
    times_s = sample_times(math.ceil(duration_s / _SUN_STEP_S) + 2 * _SUN_SPARE_CELLS, _SUN_STEP_S)
    return sun_directions(start, opens_s - _SUN_SPARE_CELLS * _SUN_STEP_S + times_s)


@inline_kernel
def keyed_margin(
    limit: Floats, position: Vector, velocity: Vector, site: Vector, up: Vector, sun: Vector, spin: float
) -> Any:
    """The margin of the limit with this row."""
    kind, sign, size, sine, cosine = limit[KIND], limit[_SIGN], limit[_SIZE], limit[_SINE], limit[_COSINE]
    line = minus(site, position)
    if kind == SUN_ELEVATION:
        return sign * (compiled_sun_height(up, sun) - sine)
    if kind == ZERO_DOPPLER:
        return where(dot(velocity, velocity) > _STILL_KM_S**2, dot(line, velocity), 1.0)
    if kind == RANGE:
        return sign * (dot(line, line) - size * size)
    if kind == INCIDENCE:
        # Squared, which also admits satellites below the horizon. The mask has removed those.
        height = dot(line, site)
        return sign * (cosine * cosine * dot(line, line) - height * height * (1.0 / dot(site, site)))
    if kind >= FORWARD_FACE:  # the pyramid is set by the velocity against the stars
        velocity = velocity[0] - spin * position[1], velocity[1] + spin * position[0], velocity[2]
    above = unit(position)
    # A track that nearly halts swings round between two samples. So where only a sign matters, a vector keeps
    # the length of the speed over the ground, and varies no faster than the velocity.
    right = cross(velocity, above)
    if kind == SIDE:
        return sign * dot(line, right)
    if kind == SCAN_LINE:
        return where(dot(velocity, velocity) > _STILL_KM_S**2, dot(site, cross(above, right)), 1.0)
    right = unit(right)
    if kind == SWATH_EDGE:
        radius_km = math.sqrt(dot(site, site))
        return radius_km * math.sin(min(size / radius_km, math.pi / 2)) + sign * dot(site, right)
    forward = cross(above, right)
    return sign * cosine * dot(line, forward if kind == FORWARD_FACE else right) - sine * dot(line, above)


@borrowing_kernel
def _fill_margins(limit: Floats, vectors: Floats, spin: float, margins: Floats) -> None:
    for k in range(len(margins)):
        position, velocity, site = _at(vectors[0], k), _at(vectors[1], k), _at(vectors[2], k)
        margins[k] = keyed_margin(
            limit, position, velocity, site, _at(vectors[3], k), _at(vectors[4], k), spin
        )


@inline_kernel
def _at(vectors: Floats, k: int) -> Vector:
    return vectors[0, k], vectors[1, k], vectors[2, k]


@borrowing_kernel
def fill_motion(payload: Payload, tracks: Floats, step_s: float, out: Floats) -> None:
    """Write flat rows of x, y and z at the tracks' times: the Sun's direction, then each track's velocity."""
    samples = tracks.shape[2]
    for axis in range(len(payload.sun)):
        for k in range(0, samples, LANES):
            times = (counting() + (k - LEAD)) * (step_s / _SUN_STEP_S) + _SUN_SPARE_CELLS
            cell = min(int(times[LEAD]), payload.sun.shape[1] - STENCIL)
            c, u = polynomial(payload.sun[axis], cell, 1), times - (cell + 0.5)
            value = c[STENCIL - 1] * u + c[STENCIL - 2]
            for power in range(STENCIL - 3, -1, -1):
                value = value * u + c[power]
            store(out, axis * samples + k, value)
    for row in range(3 * len(tracks) if payload.moving else 0):
        values, first = tracks[row // 3, row % 3], (3 + row) * samples
        for k in range(0, samples - LANES, LANES):
            slope = _SLOPES[LEAD, 0] * load(values, k)
            for other in range(1, STENCIL):
                slope += _SLOPES[LEAD, other] * load(values, k + other)
            store(out, first + k + LEAD, slope * (1.0 / step_s))
        for k in range(STENCIL):  # the first and the last few are not amid a stencil
            start, total = 0 if k < LEAD else samples - STENCIL, 0.0
            for other in range(STENCIL):
                total += _SLOPES[k, other] * values[start + other]
            out[first + start + k] = total / step_s
