"""Sets of intervals, and counts of satellites in view, as step functions of time with their arithmetic.

Adding them is how a large fleet is taken a batch and a slab of time at once, how a fixed fleet's part is
computed only once, and how several limits, daylight and the sites' time windows are made to hold together.
Where an operation takes two tallies and the second has fewer rows, its rows repeat.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shared_core.support.arrays import Bools, Floats, Ints
from shared_core.support.jit import borrowing_kernel


class Tally(NamedTuple):
    """Row r, as a rule a site, has the entries starts[r]:starts[r + 1], each a time and the count from then.

    A count is 0 before the first entry and after the last. Where it never passes 1, the tally is a set of
    intervals, and its times are *edges*: rises and sets by turns.
    """

    times_s: Floats
    counts: Ints
    starts: Ints

    @property
    def rows(self) -> int:
        """How many step functions there are."""
        return len(self.starts) - 1

    def intervals_s(self, row: int) -> Floats:
        """One row's rises and sets, (intervals, 2)."""
        return self.times_s[self.starts[row] : self.starts[row + 1]].reshape(-1, 2)

    def row_of_each(self) -> Ints:
        """The row of each interval."""
        return np.repeat(np.arange(self.rows), np.diff(self.starts) // 2)

    def only(self, kept: Bools) -> "Tally":
        """The intervals that are `kept`."""
        before = np.concatenate([[0], 2 * np.cumsum(kept)])
        return edge_tally(self.times_s.reshape(-1, 2)[kept].ravel(), before[self.starts // 2])

    def picked(self, rows: Ints) -> "Tally":
        """These rows, in this order."""
        starts = np.concatenate([[0], np.cumsum(np.diff(self.starts)[rows])])
        picked = Tally(np.empty(starts[-1]), np.empty(starts[-1], np.int64), starts)
        _copy_rows(self, rows, picked)
        return picked

    def unshuffled(self, order: Ints) -> "Tally":
        """The rows put back, where row k holds the site order[k], once or several times over."""
        if (order[1:] > order[:-1]).all():
            return self
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        return self.picked((np.arange(0, self.rows, len(order))[:, None] + places).ravel())

    def copy(self) -> "Tally":
        """A tally that shares no memory with this one."""
        return Tally(self.times_s.copy(), self.counts.copy(), self.starts.copy())


def empty_tally(rows: int) -> Tally:
    """Nothing in any row."""
    return Tally(np.empty(0), np.empty(0, np.int64), np.zeros(rows + 1, np.int64))


def edge_tally(edges: Floats, starts: Ints) -> Tally:
    """The intervals whose edges these are."""
    return Tally(edges, 1 - (np.arange(len(edges)) & 1), starts)


def span_tally(spans_s: Floats) -> Tally:
    """One interval in each row, from spans (rows, 2). An empty span gives none."""
    lasts = spans_s[:, 1] > spans_s[:, 0]
    return edge_tally(spans_s[lasts].ravel(), np.concatenate([[0], 2 * np.cumsum(lasts)]))


def stacked(tallies: Sequence[Tally]) -> Tally:
    """The rows of all `tallies`, one after another."""
    if len(tallies) == 1:
        return tallies[0]
    times_s, counts, starts = zip(*tallies, strict=True)
    sizes = np.concatenate([[0], *map(np.diff, starts)])
    return Tally(np.concatenate(times_s), np.concatenate(counts), np.cumsum(sizes))


def always_full(tally: Tally, fold: int, duration_s: float) -> Bools:
    """Which rows have a count of `fold` from 0 to `duration_s`, and so can gain nothing."""
    full = np.diff(tally.starts) == 2
    first = tally.starts[:-1][full]
    whole = (tally.times_s[first] == 0.0) & (tally.times_s[first + 1] == duration_s)
    full[full] = whole & (tally.counts[first] == fold)
    return full


def summed(first: Tally, second: Tally, most: int) -> Tally:
    """The sum of two tallies, counted no further than `most`. With 1, that is the union of intervals."""
    return _sum_above(first, second, 0, most)


def at_least(fold: int, first: Tally, second: Tally | None = None) -> Tally:
    """The intervals in which one tally, or the sum of two, reaches `fold`."""
    return _sum_above(first, empty_tally(1) if second is None else second, fold - 1, fold)


def intersection(first: Tally, second: Tally) -> Tally:
    """What two sets of intervals have in common."""
    return at_least(2, first, second)


@borrowing_kernel
def _copy_rows(source: Tally, rows: Ints, target: Tally) -> None:
    for row in range(len(rows)):
        shift = source.starts[rows[row]] - target.starts[row]
        for k in range(target.starts[row], target.starts[row + 1]):
            at, to = np.uint64(k + shift), np.uint64(k)
            target.times_s[to], target.counts[to] = source.times_s[at], source.counts[at]


def _sum_above(first: Tally, second: Tally, floor: int, fold: int) -> Tally:
    room = len(first.times_s) + len(second.times_s) * (first.rows // max(second.rows, 1)) + 1
    total = Tally(np.empty(room), np.empty(room, np.int64), np.zeros(len(first.starts), np.int64))
    written = _merge(first, second, floor, fold, total)
    return Tally(total.times_s[:written], total.counts[:written], total.starts)


@borrowing_kernel
def _merge(first: Tally, second: Tally, floor: int, fold: int, total: Tally) -> int:
    written = i = 0
    for row in range(1, len(total.starts)):
        from_first = from_second = last = 0
        other = (row - 1) % (len(second.starts) - 1)
        j, first_end, second_end = second.starts[other], first.starts[row], second.starts[other + 1]
        while i < first_end or j < second_end:
            next_first = first.times_s[i] if i < first_end else math.inf
            next_second = second.times_s[j] if j < second_end else math.inf
            time = min(next_first, next_second)
            # All that happens at one instant is one change, so that touching intervals join.
            while i < first_end and not first.times_s[i] > time:
                from_first = first.counts[i]
                i += 1
            while j < second_end and not second.times_s[j] > time:
                from_second = second.counts[j]
                j += 1
            count = max(min(from_first + from_second, fold) - floor, 0)
            total.times_s[written], total.counts[written] = time, count
            written += count != last
            last = count
        total.starts[row] = written
    return written


@borrowing_kernel
def overlap(edges: Floats, others: Floats, outside: bool, out: Floats) -> int:
    """`intersection` for one row, inside a kernel.

    Write the parts of `edges` inside `others`, or else `outside` them, and return how many edges that is.
    `out` needs room for the edges of both.
    """
    written = 0
    at = -1 if outside else 0  # from −1, the pairs of `others` are the gaps between its intervals
    for k in range(0, len(edges), 2):
        while at < len(others):
            opens = others[at] if at >= 0 else -math.inf
            closes = others[at + 1] if at + 1 < len(others) else math.inf
            start, end = max(edges[k], opens), min(edges[k + 1], closes)
            if start < end:
                out[written], out[written + 1] = start, end
                written += 2
            if closes > edges[k + 1]:
                break
            at += 2
    return written
