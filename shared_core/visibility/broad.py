"""The screen for satellites that see so much of the body that no index can rule out much.

Each margin is taken along the whole track, once for each sample, and only suspect cells are looked at again.
"""

import numpy as np

from shared_core.support.arrays import Floats, Ints
from shared_core.support.jit import borrowing_kernel
from shared_core.support.lanes import LANES, bits, load, spread, store
from shared_core.support.simd import MASK_BITS, lowest_bit
from shared_core.visibility import margins
from shared_core.visibility.crossings import LEAD, STENCIL
from shared_core.visibility.margins import INNER_SINE, OUTER_SINE, RADIUS
from shared_core.visibility.tallying import (
    Counting,
    Edges,
    Fleets,
    Sampling,
    count_site,
    cut_into_cells,
    solve_queue,
    tally_site,
    tracks_of,
)
from shared_core.visibility.workspace import Scratch

BROAD_REACH = 0.6  # as a chord between directions: a footprint of 9 % of the body

_INNER_CONE, _OUTER_CONE, _MASK = range(3)


@borrowing_kernel
def tally_broad(
    fleets: Fleets, window: Sampling, counting: Counting, scratch: Scratch, starts: Ints, first: int
) -> int:
    """Tally whole fleets, a row for each site, from the fleet `first` on. See `in_pieces`."""
    sites = counting.sites.rows
    for done in range(len(fleets.counts) - first):
        fleet, own_starts = first + done, starts[done * len(sites) :]
        cells = cut_into_cells(fleets, fleet, window, sites, scratch, own_starts[0], done)
        if not cells:
            return done
        tracks, views = tracks_of(fleets, fleet, cells, scratch.tracks)
        skipped, duration_s = fleets.skipped[fleet % len(fleets.skipped)], fleets.durations_s[fleet]
        for site in range(len(sites)):
            seen = tracks[: 0 if skipped[site] else len(tracks)]
            found = solve_queue(_queue_suspects(seen, views, sites[site], cells, scratch), scratch)
            edges = Edges(
                scratch.times, scratch.events[:found], scratch.broken[: len(seen)], cells, duration_s
            )
            if found < 0 or not tally_site(edges, site, counting, scratch, own_starts):
                return done
            count_site(edges, site, counting.counter, scratch)
    return len(fleets.counts) - first


@borrowing_kernel
def _queue_suspects(tracks: Floats, views: Floats, site: Floats, cells: int, scratch: Scratch) -> int:
    """Queue the cells that may hold a root, with each satellite as their owner. −1 if there is no room."""
    g, stencils, labels, queued = scratch.motion, scratch.stencils, scratch.labels, 0
    for satellite in range(len(tracks)):
        if queued + 3 * cells > len(labels):
            return -1
        track, view, scratch.broken[satellite] = tracks[satellite], views[satellite], 0
        for limit in range(3):
            sine, sign = (view[INNER_SINE], -1.0) if limit == _INNER_CONE else (view[OUTER_SINE], 1.0)
            if limit == _MASK:
                if not margins.mask_can_bind(view, site):
                    continue
                margins.fill_mask_margin(track, view, site, g)
            elif sine > 0.0 if limit == _INNER_CONE else margins.cone_can_bind(view, site[RADIUS]):
                margins.fill_cone_margin(track, view, sine, site, g)
            else:
                continue
            scratch.broken[satellite] += sign * g[LEAD] <= 0.0
            sag = _greatest_sag(g, track.shape[1])
            # A word has a flag for 64 nodes, and so for the 63 cells between them.
            for first in range(0, cells, MASK_BITS - 1):
                above = below = 0
                for shift in range(0, min(MASK_BITS, cells + 1 - first), LANES):
                    nodes = load(g, LEAD + first + shift)
                    above, below = above | bits(nodes > sag) << shift, below | bits(nodes < -sag) << shift
                suspects = ~(
                    above & above >> 1 | below & below >> 1 | -1 << min(MASK_BITS - 1, cells - first)
                )
                while suspects:
                    cell = first + lowest_bit(np.uint64(suspects))
                    store(stencils, queued * STENCIL, sign * load(g, cell))
                    labels[np.uint64(queued)] = satellite << 32 | cell
                    queued, suspects = queued + 1, suspects & (suspects - 1)
    return queued


@borrowing_kernel
def _greatest_sag(g: Floats, samples: int) -> float:
    """How far a margin can stray from its chord: an eighth of its curvature, and a quarter more."""
    bends, most = spread(0.0), 0.0
    for k in range(0, samples, LANES):
        at = min(k, samples - LANES - 2)
        bends = max(bends, abs(load(g, at) - 2.0 * load(g, at + 1) + load(g, at + 2)))
    for lane in range(LANES):
        most = max(most, bends[lane])
    return most * (1.25 / 8)
