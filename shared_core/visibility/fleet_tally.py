"""Counting the satellites in view of many sites, for a fleet of any size, in bounded memory.

The window is cut into slabs whose tracks fit in memory, the sites into blocks that the threads share, and
the satellites into batches that fit in the cache. Unless passes are counted, a site that is already
covered throughout a slab skips the remaining batches, which is most of them under a large constellation.
"""

import math
from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from shared_core.astro.constellation import Fleet
from shared_core.astro.sites import Sites
from shared_core.astro.time import Window
from shared_core.support.arrays import Floats, Ints
from shared_core.support.errors import InputError, number_in
from shared_core.support.threads import even_slices, free_threads, map_slices
from shared_core.visibility.intervals import Tally, stacked, summed
from shared_core.visibility.margins import site_rows
from shared_core.visibility.sensor import Sensor
from shared_core.visibility.site_index import neighbourly_order, site_index, widest_site
from shared_core.visibility.slab import FEWEST_IN_BATCH, Slab
from shared_core.visibility.sweep import PassCounter, no_counter
from shared_core.visibility.tallying import Counting, longest_step_s

MAX_POSITIONS = 10**10  # satellites × samples
MAX_SIGHTINGS = 10**13  # satellites × samples × sites
MAX_INTERVALS = 20_000_000

_SLAB_POSITIONS = 2_000_000  # 64 MB
_FEWEST_SLAB_CELLS = 25
# A batch's tracks should stay in the cache. But an integrated fleet, which is mostly small, starts each
# slab from its epoch, and so needs long ones.
_MOST_SLAB_CELLS, _MOST_CELLS_OF_SMALL_FLEET = 1000, 16_000
_BLOCK_SITES, _BLOCKS_A_THREAD, _FEWEST_TO_SPLIT = 4096, 4, 64
_GOLDEN = (math.sqrt(5) - 1) / 2

# So that a fleet that is handed on is not checked, and warned of, a second time.
_made_ready: WeakKeyDictionary[Fleet, Window] = WeakKeyDictionary()


def ready_for(fleet: Fleet, window: Window) -> Fleet:
    """The fleet as it is during `window`: a real one leaves out, with a warning, satellites that decay."""
    if not hasattr(fleet, "during") or _made_ready.get(fleet) == window:
        return fleet
    ready = fleet.during(window)
    _made_ready[ready] = window
    return ready


def tally_fleet(
    fleet: Fleet,
    sites: Sites,
    window: Window,
    sensor: Sensor,
    floor: int,
    fold: int,
    max_step_s: float | None = None,
    passes: Ints | None = None,
) -> Tally:
    """How many satellites more than `floor`, up to `fold`, see each site.

    A site's count is only sure within its own time window. The passes within that window are added to
    `passes`, if it is given.
    """
    rows, spans_s = site_rows(sites, fleet.body), sites.open_spans_s(window)
    blocks = _blocks(rows)
    # Which screen serves a site must not depend on the blocks, and so on the threads.
    widest = widest_site(rows)
    indices = [site_index(rows.take(block, axis=0), widest) for block in blocks]
    totals: dict[int, Tally] = {}

    def add_slab(slab: Slab) -> None:
        closed, done = (spans_s[:, 1] <= slab.opens_s) | (spans_s[:, 0] >= slab.closes_s), []

        def add_blocks(part: slice) -> None:
            for number, block in enumerate(blocks[part], part.start):
                counter = no_counter()
                if passes is not None:
                    counter = PassCounter(spans_s.take(block, axis=0) - slab.opens_s, passes[block])
                more = slab.tally(Counting(indices[number], floor, fold, counter), closed[block])
                if passes is not None:
                    passes[block] = counter.passes
                more.times_s[:] += slab.opens_s
                totals[number] = summed(totals[number], more, fold) if slab.opens_s else more
                done.append(_recurring(totals[number]))
                # Blocks differ, so the first few may stand for only some of the rest.
                _check_result(
                    sum(done), math.sqrt(len(done) / len(blocks)) * slab.closes_s / window.duration_s
                )

        map_slices(add_blocks, len(blocks), rows_worth_splitting=1)

    for slab in _slabs(fleet, rows, window, sensor, max_step_s, shuffled=True):
        add_slab(slab)
    return stacked([totals[number] for number in range(len(blocks))]).unshuffled(np.concatenate(blocks))


def _blocks(rows: Floats) -> list[Ints]:
    """Sites that lie together, in blocks enough for the threads. Those that follow each other lie apart."""
    order, threads = neighbourly_order(rows), free_threads()
    shared = (
        max(threads, min(threads * _BLOCKS_A_THREAD, len(rows) // _FEWEST_TO_SPLIT)) if threads > 1 else 1
    )
    parts = even_slices(len(rows), max(math.ceil(len(rows) / _BLOCK_SITES), shared))
    return [order[parts[number]] for number in _scattered(len(parts))] if len(parts) > 1 else [order]


def _scattered(count: int) -> Ints:
    return np.argsort(np.arange(count) * _GOLDEN % 1)


def fleet_passes(
    fleet: Fleet, sites: Sites, window: Window, sensor: Sensor, max_step_s: float | None = None
) -> Tally:
    """Each satellite's passes over each site, in the rows satellite × sites + site.

    The fleet must be `ready_for` the window. The sites' own time windows are not applied.
    """
    rows, total = site_rows(sites, fleet.body), None
    order = neighbourly_order(rows)
    index = site_index(rows[order], widest_site(rows))
    for slab in _slabs(fleet, rows, window, sensor, max_step_s, shuffled=False):
        more = slab.passes(index)
        more.times_s[:] += slab.opens_s
        total = more if total is None else summed(total, more, 1)
        _check_result(_recurring(total), slab.closes_s / window.duration_s)
    assert total is not None
    return total.unshuffled(order)


def _slabs(
    fleet: Fleet, rows: Floats, window: Window, sensor: Sensor, max_step_s: float | None, shuffled: bool
) -> Iterator[Slab]:
    """Slabs open on whole seconds, so that one's last instant is the next one's first to the last bit."""
    fleet, body, duration_s = ready_for(fleet, window), fleet.body, window.duration_s
    sensor.check_body(body)
    views = sensor.view_rows(body, *fleet.radius_range_km())
    step_s = longest_step_s(views, rows, float(body.mu_km3_s2), body.rotation_rad_s)
    if max_step_s is not None:
        step_s = min(step_s, number_in("max_step_s", max_step_s, 0.01))
    _check_work(len(fleet), len(rows), duration_s, step_s)
    # Neighbours in a catalogue fly together. Spread over the batches, they cover the sites sooner.
    order = _scattered(len(fleet)) if shuffled else np.arange(len(fleet))
    most = _MOST_SLAB_CELLS if len(fleet) > FEWEST_IN_BATCH else _MOST_CELLS_OF_SMALL_FLEET
    cells = max(min(_SLAB_POSITIONS // len(fleet), most), _FEWEST_SLAB_CELLS)
    length_s = math.ceil(duration_s / math.ceil(duration_s / (cells * step_s)))
    for opens_s in range(0, math.ceil(duration_s), length_s):
        span_s = float(opens_s), min(float(opens_s + length_s), duration_s)
        yield Slab(fleet, order, views[order], sensor, window.start, span_s, step_s)


def _check_work(satellites: int, sites: int, duration_s: float, step_s: float) -> None:
    positions = satellites * duration_s / step_s
    for amount, limit, what, fewer in (
        (positions, MAX_POSITIONS, "positions", "satellites"),
        (positions * sites, MAX_SIGHTINGS, f"sightings from {sites:,} sites", "satellites or sites"),
    ):
        if amount > limit:
            raise InputError(
                f"{satellites:,} satellites at steps of {step_s:.3g} s over this window need {amount:.2g} "
                f"{what}, past the limit of {limit:.0e}. Shorten the window or use fewer {fewer}."
            )


def _recurring(tally: Tally) -> float:
    """How many intervals will multiply with time. Every site may have one however short the window."""
    return len(tally.times_s) / 2 - tally.rows


def _check_result(intervals: float, share_done: float) -> None:
    """Refuse a result that will not fit in memory, as soon as a sample of it shows that."""
    expected = intervals / share_done
    if expected > MAX_INTERVALS:
        raise InputError(
            f"These sites would have at least {expected:.2g} intervals of access in this window, past the "
            f"limit of {MAX_INTERVALS:,}. Shorten the window or use fewer sites."
        )
