"""Counting the satellites in view for a whole batch of designs, with no Python between them."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from shared_core.astro.bodies import Body
from shared_core.astro.time import Window
from shared_core.support.arrays import Bools, Floats, Ints
from shared_core.visibility.access_kernel import Piece, tally_fleets
from shared_core.visibility.intervals import Tally
from shared_core.visibility.margins import END_LIMIT, FIRST_LIMIT
from shared_core.visibility.payloads import payload_of
from shared_core.visibility.sensor import Sensor
from shared_core.visibility.site_index import neighbourly_order, site_index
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
        self._index = site_index(site_rows[self._order])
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
        counting = Counting(self._index, floor, fold, no_counter())
        durations_s = np.full(len(counts), self._window.duration_s)
        fleets = Fleets(orbits, _NO_TRACKS, views, counts, durations_s, skipped[None, order].copy())
        for designs, tally in tally_fleets(
            fleets, self._sampling, counting, payload, lambda design: instead(design).picked(order)
        ):
            yield Piece(designs, tally.unshuffled(order) if self._shuffled else tally)
