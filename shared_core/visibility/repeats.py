"""Fleets whose ground tracks repeat, which need following for only one cycle.

Satellites on one such track see the same at different times, so one of them then stands for all. A repeat is
read from the orbit rows, whatever pattern made them, and must hold to a metre or so throughout the window.
"""

import math
from typing import NamedTuple

import numpy as np

from shared_core.astro import kepler
from shared_core.support.arrays import Floats, Ints
from shared_core.support.jit import borrowing_kernel, inline_kernel
from shared_core.visibility.intervals import Tally, stacked
from shared_core.visibility.sweep import BUCKETS_PER_EVENT, sort_events

# A cycle opens this long before the window. A look that falls on its very seam could be lost from every
# cycle, and a design of round numbers may well have one at the window's start.
EARLY_S = 10 * math.pi

_MOST_ENTRIES = 40_000_000  # of a fleet's repeated tally
_ENTRIES_AT_ONCE = 2_000_000
_SAME_RAD = 1e-8
_MOST_DAYS = 64  # in a cycle
_LEAST_GAIN = 2.0
_LEAST_WORK = 1000  # satellites × sites × days, under which Python would cost more than is saved


class Repeats(NamedTuple):
    """How each fleet is followed. One that gains nothing has all its satellites for the whole window.

    Attributes:
        counts: How many of its first satellites.
        durations_s: For how long.
        copies: How many times what they see is counted. It is 0 for a fleet that does not repeat.
        leads_s: How far into the cycle each copy is at the window's start, (fleets, satellites).
    """

    counts: Ints
    durations_s: Floats
    copies: Ints
    leads_s: Floats


def find_repeats(
    orbits: Floats, views: Floats, counts: Ints, sites: int, duration_s: float
) -> Repeats | None:
    """For body-fixed orbit rows (fleets, satellites, columns). None if no fleet gains."""
    firsts = orbits[:, :1].reshape(-1, orbits.shape[2])
    if not len(firsts):
        return None
    node_rates = np.abs(firsts[:, kepler.NODE_RATE])
    satellite_days = counts * node_rates * (duration_s / math.tau)
    able = np.flatnonzero(satellite_days * sites >= _LEAST_WORK)
    if not len(able):
        return None
    turns_a_day = (firsts[able, kepler.PERIAPSIS_RATE] + firsts[able, kepler.ANOMALY_RATE]) / node_rates[able]
    turns = turns_a_day[:, None] * np.arange(1, _MOST_DAYS + 1)
    closes = np.abs(turns - np.rint(turns)) < _SAME_RAD
    if not closes.any():
        return None
    days = np.zeros(len(counts), np.int64)
    days[able] = (closes.argmax(axis=1) + 1) * closes.any(axis=1)
    whole_s, no_copies = np.full(len(counts), duration_s), np.zeros_like(days)
    repeats = Repeats(counts.copy(), whole_s, no_copies, np.zeros(orbits.shape[:2]))
    _shorten(orbits, views, days, repeats)
    return repeats


@borrowing_kernel
def _shorten(orbits: Floats, views: Floats, days: Ints, repeats: Repeats) -> None:
    """Given the `days` in which each fleet's first satellite may repeat, or 0."""
    for fleet in range(len(days)):
        if not days[fleet]:
            continue
        first, count, whole_s = orbits[fleet, 0], repeats.counts[fleet], repeats.durations_s[fleet]
        day_s = math.tau / abs(first[kepler.NODE_RATE])
        cycle_s, closed, shared = days[fleet] * day_s, True, True
        for satellite in range(count):
            own, lead_s = orbits[fleet, satellite], math.nan
            closed &= _misfit_rad(own, own, cycle_s) * (2.0 + whole_s / cycle_s) < _SAME_RAD * math.tau
            for column in (kepler.AXIS, kepler.ECCENTRICITY, kepler.INCLINATION):
                shared &= own[column] == first[column]
            for column in range(views.shape[2]):
                shared &= views[fleet, satellite, column] == views[fleet, 0, column]
            # The node comes round once a day, and on one of those days the rest must fit too.
            node_s = (own[kepler.NODE] - first[kepler.NODE]) / first[kepler.NODE_RATE] % day_s
            for day in range(days[fleet] if shared else 0):
                if _misfit_rad(first, own, node_s + day * day_s) < _SAME_RAD * math.tau:
                    lead_s = node_s + day * day_s
            shared &= not math.isnan(lead_s)
            repeats.leads_s[fleet, satellite] = (lead_s + EARLY_S) % cycle_s
        if closed and shared and _LEAST_GAIN * cycle_s <= count * whole_s:
            repeats.counts[fleet], repeats.durations_s[fleet], repeats.copies[fleet] = 1, cycle_s, count
        elif closed and _LEAST_GAIN * cycle_s <= whole_s:
            repeats.leads_s[fleet, 0] = EARLY_S % cycle_s
            repeats.durations_s[fleet], repeats.copies[fleet] = cycle_s, 1


@inline_kernel
def _misfit_rad(one: Floats, other: Floats, later_s: float) -> float:
    """How far `one`, so much later, is from where `other` starts on an orbit of the same shape."""
    node = one[kepler.NODE] + one[kepler.NODE_RATE] * later_s - other[kepler.NODE]
    periapsis = one[kepler.PERIAPSIS] + one[kepler.PERIAPSIS_RATE] * later_s - other[kepler.PERIAPSIS]
    anomaly = one[kepler.ANOMALY] + one[kepler.ANOMALY_RATE] * later_s - other[kepler.ANOMALY]
    if one[kepler.ECCENTRICITY] == 0.0:
        periapsis, anomaly = 0.0, periapsis + anomaly
    return _from_whole_turn(node) + _from_whole_turn(periapsis) + _from_whole_turn(anomaly)


@inline_kernel
def _from_whole_turn(angle: float) -> float:
    return abs((angle + math.pi) % math.tau - math.pi)


def repeated(
    cycle: Tally, cycle_s: float, leads_s: Floats, duration_s: float, floor: int, fold: int
) -> Tally | None:
    """The sum of copies of a repeating tally, each so far ahead, above `floor` and up to `fold`.

    None if that would take too much memory.
    """
    # In each turn of each copy a row may change at every entry and at the seam. The window's ends add two.
    turns = len(leads_s) * (math.ceil(duration_s / cycle_s) + 1)
    row_room = (int(np.diff(cycle.starts).max()) + 1) * turns + 2
    if not (at_once := min(_ENTRIES_AT_ONCE // row_room, cycle.rows)):
        return None
    wholes = np.empty((2 + BUCKETS_PER_EVENT, row_room), np.int64)
    scratch = np.empty((2, row_room)), wholes[:2], wholes[2:].ravel()
    times_s, counts = np.empty(at_once * row_room), np.empty(at_once * row_room, np.int64)
    parts, entries = [], 0
    for first in range(0, cycle.rows, at_once):
        some = cycle._replace(starts=cycle.starts[first : first + at_once + 1])
        starts = np.zeros_like(some.starts)
        _repeat(some, cycle_s, leads_s, duration_s, floor, fold, *scratch, Tally(times_s, counts, starts))
        if (entries := entries + starts[-1]) > _MOST_ENTRIES:
            return None
        part = Tally(times_s[: starts[-1]], counts[: starts[-1]], starts)
        parts.append(part if some.rows == cycle.rows else part.copy())
    return stacked(parts)


@borrowing_kernel
def _repeat(
    cycle: Tally,
    cycle_s: float,
    leads_s: Floats,
    duration_s: float,
    floor: int,
    fold: int,
    times_s: Floats,
    steps: Ints,
    buckets: Ints,
    total: Tally,
) -> None:
    written = 0
    for row in range(len(cycle.starts) - 1):
        first, end = cycle.starts[row], cycle.starts[row + 1]
        # What the cycle's close cuts short goes on into the next, so neither end is a change.
        while end > first and cycle.times_s[end - 1] >= cycle_s:
            end -= 1
        closing, opening = cycle.counts[end - 1] if end > first else 0, 0
        while first < end and cycle.times_s[first] <= 0.0:
            opening, first = cycle.counts[first], first + 1
        in_view, found = closing * len(leads_s), 0
        for lead_s in leads_s:
            for turn in range(math.ceil((duration_s + lead_s) / cycle_s)):
                before = closing
                for k in range(first - 1, end):
                    time_s, count = (cycle.times_s[k], cycle.counts[k]) if k >= first else (0.0, opening)
                    time_s += turn * cycle_s - lead_s
                    if time_s <= 0.0:
                        in_view += count - before
                    elif time_s < duration_s and count != before:
                        times_s[0, found], steps[0, found], found = time_s, count - before, found + 1
                    before = count
        if found:
            sort_events(times_s[0], steps[0], found, math.ceil(duration_s), buckets, times_s[1], steps[1])
        last = max(min(in_view, fold) - floor, 0)
        total.times_s[written], total.counts[written], written = 0.0, last, written + (last > 0)
        for k in range(found):
            in_view += steps[1, k]
            count = max(min(in_view, fold) - floor, 0)
            total.times_s[written], total.counts[written] = times_s[1, k], count
            written, last = written + (count != last), count
        total.times_s[written], total.counts[written], written = duration_s, 0, written + (last > 0)
        total.starts[row + 1] = written
