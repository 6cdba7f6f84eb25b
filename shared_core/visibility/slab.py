"""A fleet's tracks over one stretch of time, and what a sensor sees from them."""

import math
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property

import numpy as np

from shared_core.astro.constellation import Fleet
from shared_core.astro.sun import sun_directions
from shared_core.support.arrays import Bools, Floats, Ints
from shared_core.support.errors import InputError
from shared_core.support.jit import borrowing_kernel
from shared_core.visibility.access_kernel import in_order, tally_fleets
from shared_core.visibility.crossings import sample_times
from shared_core.visibility.intervals import (
    Tally,
    always_full,
    at_least,
    empty_tally,
    intersection,
    span_tally,
    stacked,
    summed,
)
from shared_core.visibility.limiting import limited
from shared_core.visibility.payloads import payload_of
from shared_core.visibility.sensor import Sensor
from shared_core.visibility.site_index import SiteIndex
from shared_core.visibility.sweep import PassCounter, no_counter, tally_passes
from shared_core.visibility.tallying import Counting, Fleets, Sampling

FEWEST_IN_BATCH = 32

_BATCH_POSITIONS = 64_000  # so that a batch's tracks stay in the cache
_NO_ORBITS = np.empty((0, 0, 0))


class Slab:
    """The satellites `order` of a fleet, from `opens_s` to `closes_s`. Results count from `opens_s`."""

    def __init__(
        self,
        fleet: Fleet,
        order: Ints,
        views: Floats,
        sensor: Sensor,
        start: datetime,
        span_s: tuple[float, float],
        step_s: float,
    ) -> None:
        self.opens_s, self.closes_s = span_s
        self._body, self._views, self._sensor, self._start = fleet.body, views, sensor, start
        self._duration_s = self.closes_s - self.opens_s
        # To know whether a pass lasts long enough, one must look that far beyond both ends.
        self._lead_s = float(sensor.min_duration_s)
        self._length_s = length_s = self._duration_s + 2 * self._lead_s
        cells = math.ceil(length_s / step_s)
        self._sampling = Sampling(cells, float(self._body.mu_km3_s2), self._body.rotation_rad_s)
        self._times_s = self.opens_s - self._lead_s + sample_times(cells, length_s / cells)
        self._payload = payload_of(sensor.keyed_limits, start, self.opens_s - self._lead_s, length_s)
        self._tracks = np.empty((len(fleet), 4, len(self._times_s)))
        positions = np.ascontiguousarray(fleet.positions_km(start, self._times_s), np.float64)
        if positions.shape != (len(fleet), 3, len(self._times_s)):
            raise InputError(
                f"The fleet's positions_km must give (satellites, 3, times), not {positions.shape}."
            )
        if (lost := _fill_tracks(positions, order, self._tracks)) >= 0:
            raise InputError(f"{fleet.names[lost]} has no position in part of the window; leave it out.")

    def tally(self, counting: Counting, closed: Bools) -> Tally:
        """How many satellites see each site that is not `closed`. `floor` is 0, or one less than `fold`."""
        batches, fold = list(self._batches()), counting.fold
        if len(batches) == 1 and self._sensor.is_compiled:
            return self._tallied(batches[0], counting, closed, apart=False)
        total = empty_tally(len(closed))
        for batch in batches:
            skipped = closed
            if not len(counting.counter.passes):
                skipped = skipped | always_full(total, fold, self._duration_s)
            if skipped.all():
                break
            if self._sensor.is_compiled:
                more = self._tallied(batch, counting._replace(floor=0), skipped, apart=False)
            else:
                passes = self._passes(batch, counting.sites, skipped)
                self._count(passes, counting.counter)
                more = tally_passes(passes, len(closed), self._duration_s, fold)
            total = summed(total, more, fold)
        # Copied, since a sum has room for all the entries of its terms.
        return (at_least(fold, total) if counting.floor else total).copy()

    def passes(self, sites: SiteIndex) -> Tally:
        """Each satellite's passes over each site."""
        return stacked(
            [self._passes(batch, sites, np.zeros(len(sites.rows), bool)) for batch in self._batches()]
        )

    def _batches(self) -> Iterator[slice]:
        size = max(_BATCH_POSITIONS // self._tracks.shape[2], FEWEST_IN_BATCH)
        return (slice(first, first + size) for first in range(0, len(self._tracks), size))

    def _tallied(self, batch: slice, counting: Counting, skipped: Bools, apart: bool) -> Tally:
        """By all but the user's own limits. With the satellites `apart`, each has a row for each site."""
        tracks, views = (np.expand_dims(rows[batch], int(apart)) for rows in (self._tracks, self._views))
        counts, durations_s = np.full(len(views), views.shape[1]), np.full(len(views), self._length_s)
        fleets = Fleets(_NO_ORBITS, tracks, views, counts, durations_s, skipped[None])
        counter = counting.counter._replace(passes=np.zeros_like(counting.counter.passes))
        tally = in_order(
            tally_fleets(fleets, self._sampling, counting._replace(counter=counter), self._payload)
        )
        counting.counter.passes[:] += counter.passes
        return tally

    def _passes(self, batch: slice, sites: SiteIndex, skipped: Bools) -> Tally:
        passes = self._tallied(batch, Counting(sites, 0, 1, no_counter()), skipped, apart=True)
        if limits := self._sensor.limits:
            cells, length_s = self._sampling.cells, self._length_s
            tracks = self._tracks[batch]
            passes = limited(
                passes, limits, self._body, tracks, length_s / cells, cells, sites.rows, lambda: self._sun
            )
        if self._lead_s:
            passes = passes.only(np.diff(passes.times_s.reshape(-1, 2))[:, 0] >= self._lead_s)
            passes.times_s[:] -= self._lead_s
        return intersection(passes, span_tally(np.array([[0.0, self._duration_s]])))

    @cached_property
    def _sun(self) -> Floats:
        return sun_directions(self._start, self._times_s)[None]

    def _count(self, passes: Tally, counter: PassCounter) -> None:
        """As `count_passes` does: a pass that outlasts the slab in a longer span is left to the next."""
        if sites := len(counter.passes):
            site = passes.row_of_each() % sites
            (rises_s, sets_s), (opens_s, closes_s) = passes.times_s.reshape(-1, 2).T, counter.spans_s[site].T
            ends_here = (sets_s < self._duration_s) | (closes_s <= self._duration_s)
            counter.passes[:] += np.bincount(
                site[(rises_s < closes_s) & (sets_s > opens_s) & ends_here], minlength=sites
            )


@borrowing_kernel
def _fill_tracks(positions: Floats, order: Ints, tracks: Floats) -> int:
    """Write the tracks of the satellites `order`. Return one that is nowhere at some time, or else −1."""
    for row in range(len(order)):
        own, track, finite = positions[order[row]], tracks[row], 0
        for k in range(track.shape[1]):
            x, y, z = own[0, k], own[1, k], own[2, k]
            track[0, k], track[1, k], track[2, k], track[3, k] = x, y, z, x * x + y * y + z * z
            finite += track[3, k] < math.inf
        if finite < track.shape[1]:
            return order[row]
    return -1
