"""Counting the satellites in view for a whole batch of designs, with no Python between them."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from shared_core.astro import kepler
from shared_core.astro.bodies import Body
from shared_core.astro.time import Window
from shared_core.support.arrays import Bools, Floats, Ints
from shared_core.visibility.access_kernel import Piece, tally_fleets
from shared_core.visibility.intervals import Tally, empty_tally
from shared_core.visibility.margins import END_LIMIT, FIRST_LIMIT
from shared_core.visibility.payloads import Payload, payload_of
from shared_core.visibility.repeats import EARLY_S, Repeats, find_repeats, repeated
from shared_core.visibility.sensor import Sensor
from shared_core.visibility.site_index import neighbourly_order, site_index, widest_site
from shared_core.visibility.sweep import no_counter
from shared_core.visibility.tallying import Counting, Fleets, Sampling

_NO_TRACKS = np.empty((0, 0, 0, 0))


def limits_in_turn(views: Sequence[Floats]) -> None:
    """Make the view rows of several sensors point into one table that has the limits of each in turn."""
    before = 0.0
    for rows in views:
        if before:
            rows[..., [FIRST_LIMIT, END_LIMIT]] += before
        before = rows[..., END_LIMIT].max(initial=before)


class DesignTallier:
    """Sites and a window, made ready for the access kernel."""

    def __init__(self, body: Body, site_rows: Floats, window: Window) -> None:
        self._body, self._window, self._order = body, window, neighbourly_order(site_rows)
        self._shuffled = bool((np.diff(self._order) != 1).any())
        self._index = site_index(site_rows[self._order], widest_site(site_rows))
        self._sampling = Sampling(0, float(body.mu_km3_s2), body.rotation_rad_s)

    def pieces(
        self,
        orbits: Floats,
        views: Floats,
        counts: Ints,
        sensors: Sequence[Sensor],
        skipped: Bools,
        floor: int,
        fold: int,
        instead: Callable[[int], Tally],
    ) -> Iterator[Piece]:
        """The rows design × sites + site, a few whole designs at a time. Each lasts only until the next.

        The `views` have the `limits_in_turn` of the `sensors`. A design whose tracks would take too much
        memory is left to `instead`. See `Fleets` and `Counting` for the rest.
        """
        for sensor in sensors:
            sensor.check_body(self._body)
        limits, order = [limit for sensor in sensors for limit in sensor.keyed_limits], self._order
        payload = payload_of(limits, self._window.start, 0.0, self._window.duration_s)
        sunlit = payload is not None and payload.sun.size > 0  # the Sun does not keep to a cycle
        duration_s = self._window.duration_s
        repeats = None if sunlit else find_repeats(orbits, views, counts, len(order), duration_s)
        skipped = np.ascontiguousarray(skipped[:, order])
        fleets = Fleets(orbits, _NO_TRACKS, views, counts, np.full(len(counts), duration_s), skipped)

        def whole(design: int) -> Tally:
            return instead(design).picked(order)

        counting = Counting(self._index, floor, fold, no_counter())
        if repeats is None:
            pieces = tally_fleets(fleets, self._sampling, counting, payload, whole)
        else:
            pieces = self._with_repeats(fleets, repeats, counting, payload, whole)
        for designs, tally in pieces:
            yield Piece(designs, tally.unshuffled(order) if self._shuffled else tally)

    def _with_repeats(
        self,
        fleets: Fleets,
        repeats: Repeats,
        counting: Counting,
        payload: Payload | None,
        whole: Callable[[int], Tally],
    ) -> Iterator[Piece]:
        """The fleets that do not repeat, and then each that does. `whole` serves any that is too large."""
        others, chosen = np.flatnonzero(repeats.copies == 0), np.flatnonzero(repeats.copies)
        pieces = tally_fleets(
            fleets.picked(others), self._sampling, counting, payload, lambda place: whole(others[place])
        )
        yield from (Piece(others[places], tally) for places, tally in pieces)
        early = kepler.advanced(fleets.orbits, -EARLY_S)
        followed = fleets._replace(orbits=early, counts=repeats.counts, durations_s=repeats.durations_s)
        wanted = self._window.duration_s, counting.floor, counting.fold
        for place, cycle in self._each(followed.picked(chosen), counting._replace(floor=0), payload):
            design = int(chosen[place])
            cycle_s, leads_s = repeats.durations_s[design], repeats.leads_s[design, : repeats.copies[design]]
            tally = None if cycle is None else repeated(cycle, cycle_s, leads_s, *wanted)
            yield Piece(np.array([design]), whole(design) if tally is None else tally)

    def _each(
        self, fleets: Fleets, counting: Counting, payload: Payload | None
    ) -> Iterator[tuple[int, Tally | None]]:
        """Each fleet's number and its tally, which is None if its tracks would take too much memory."""
        sites, too_large = len(self._order), set()

        def leave(fleet: int) -> Tally:
            too_large.add(fleet)
            return empty_tally(sites)

        for numbers, tally in tally_fleets(fleets, self._sampling, counting, payload, leave):
            for place, fleet in enumerate(numbers.tolist()):
                yield fleet, None if fleet in too_large else tally.picked(place * sites + np.arange(sites))
