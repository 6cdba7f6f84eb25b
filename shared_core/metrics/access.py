"""When sites are in view of one fleet, under any propagator."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from shared_core.astro.constellation import Fleet
from shared_core.astro.sites import Sites
from shared_core.astro.time import Window
from shared_core.metrics.gaps import GAP_COLUMNS, fill_span_figures
from shared_core.support.arrays import Floats, Ints
from shared_core.support.errors import InputError, whole_number
from shared_core.visibility.fleet_tally import tally_fleet
from shared_core.visibility.intervals import Tally, edge_tally, intersection, span_tally
from shared_core.visibility.sensor import Sensor

if TYPE_CHECKING:
    import pandas as pd

MAX_TRACK_SAMPLES = 50_000_000  # 1.6 GB


class _RowsOnRequest:
    """A field that takes a `Tally`, and makes an array of each of its rows only when they are asked for."""

    def __get__(self, access: "Access | None", owner: type) -> tuple[Floats, ...]:
        if access is None:
            raise AttributeError("intervals_s")  # which tells the dataclass that there is no default
        if "intervals_s" not in (own := vars(access)):
            intervals_s, ends = access._covered.times_s.reshape(-1, 2), (access._covered.starts // 2).tolist()
            own["intervals_s"] = tuple([intervals_s[a:b] for a, b in pairwise(ends)])
        return own["intervals_s"]

    def __set__(self, access: "Access", given: "Sequence[Floats] | Tally") -> None:
        vars(access)["_tally" if isinstance(given, Tally) else "intervals_s"] = given


@dataclass(frozen=True)
class Access:
    """The intervals in which each site is covered.

    Edges are within 0.1 s, and a pass or a gap can be missed only if it is shorter than 0.2 s.
    Intervals and gaps that reach an end of the window, or of a site's own time window, are cut there.

    Attributes:
        intervals_s: For each site, an array (intervals, 2) of rises and sets in seconds from the start.
        passes: For each site, the passes of single satellites, if they were counted. Several may overlap
            in one interval.

    Example:
        >>> from shared_core.astro import Sites, Window, walker
        >>> from shared_core.metrics import find_access
        >>> fleet = walker(24, 6, 1, altitude_km=20200, inclination_deg=55, epoch="2027-03-21")
        >>> access = find_access(fleet, Sites(59.9, 10.8), Window("2027-03-21", "1d"))
        >>> access.figures()["coverage_percent"].tolist()
        [100.0]
    """

    sites: Sites
    window: Window
    intervals_s: _RowsOnRequest = _RowsOnRequest()
    passes: Ints | None = None

    @property
    def _covered(self) -> Tally:
        if "intervals_s" not in vars(self):
            return vars(self)["_tally"]
        starts = np.cumsum([0, *(intervals.size for intervals in self.intervals_s)])
        return edge_tally(np.concatenate(self.intervals_s).ravel(), starts)

    def intervals(self) -> "pd.DataFrame":
        """One row per interval: the site's name, its rise and set in seconds and in UTC."""
        import pandas as pd

        covered = self._covered
        names = np.repeat(self.sites.names, np.diff(covered.starts) // 2)
        rise_s, set_s = covered.times_s.reshape(-1, 2).T
        table = pd.DataFrame({"name": names, "rise_s": rise_s, "set_s": set_s, "duration_s": set_s - rise_s})
        for edge in ("rise", "set"):
            table[f"{edge}_utc"] = self.window.start + pd.to_timedelta(table[f"{edge}_s"].round(3), unit="s")
        return table

    def figures(self, *, end_gaps: bool = True) -> "pd.DataFrame":
        """One row of coverage and gap figures per site. `end_gaps` counts the gaps at the window's ends.

        A site with a time window has the figures of that time alone, and NaN if it is never open.
        """
        figures = np.empty((len(self.sites), len(GAP_COLUMNS)))
        fill_span_figures(self._covered, self.sites.open_spans_s(self.window), bool(end_gaps), figures)
        table = gap_table(self.sites, figures)
        return table if self.passes is None else table.assign(passes=self.passes)


def gap_table(sites: Sites, figures: Floats) -> "pd.DataFrame":
    """The sites beside their GAP_COLUMNS."""
    columns = dict(zip(GAP_COLUMNS, figures.T, strict=True))
    return sites.table().assign(**columns | {"intervals": np.nan_to_num(columns["intervals"]).astype(int)})


def checked_spans_s(sites: Sites, window: Window) -> Floats:
    """The sites' `open_spans_s`. Refuses a window in which none is open, and warns if some are not."""
    spans_s = sites.open_spans_s(window)
    if not len(shut := np.flatnonzero(spans_s[:, 1] <= spans_s[:, 0])):
        return spans_s
    when = f"from {window.start:%Y-%m-%d %H:%M} to {window.end:%Y-%m-%d %H:%M} UTC"
    if len(shut) == len(sites):
        raise InputError(f"No site is open {when}. Move the window, or the sites' opens and closes.")
    others = f" and {len(shut) - 1:,} more" if len(shut) > 1 else ""
    warnings.warn(f"Never open {when}, and so not counted: {sites.names[shut[0]]}{others}.", stacklevel=1)
    return spans_s


def counted_weights(sites: Sites, window: Window) -> Floats:
    """The sites' weights, with 0 for one that is never open. Refuses a window in which none counts."""
    weights = sites.weight * (np.diff(checked_spans_s(sites, window))[:, 0] > 0)
    if not weights.any():
        raise InputError("No site with a weight is open during the window; move the window or their times.")
    return weights


def find_access(
    fleet: Fleet,
    sites: Sites,
    window: Window,
    sensor: Sensor | None = None,
    *,
    fold: int = 1,
    max_step_s: float | None = None,
    count_passes: bool = True,
) -> Access:
    """Find when at least `fold` satellites of `fleet` see each site.

    The sampling step follows from the orbits and does not limit the accuracy; `max_step_s` can only
    shorten it. The fleet is propagated a few steps beyond both ends of the window. Satellites of a TLE or
    OMM fleet that decay by its end are left out, with a warning. Without `count_passes`, a site stops
    taking satellites once it is covered throughout, which is much faster under a large fleet.
    """
    fold = whole_number("fold", fold, 1)
    opened = span_tally(checked_spans_s(sites, window))
    passes = np.zeros(len(sites), np.int64) if count_passes else None
    covered = tally_fleet(fleet, sites, window, sensor or Sensor(), fold - 1, fold, max_step_s, passes)
    return access_from(sites, window, intersection(covered, opened), passes)


def access_from(sites: Sites, window: Window, covered: Tally, passes: Ints | None = None) -> Access:
    """The `Access` whose intervals are the rows of `covered`."""
    starts = covered.starts[: len(sites) + 1]
    own = Tally(covered.times_s[: starts[-1]], covered.counts[: starts[-1]], starts)
    return Access(sites, window, own, passes)


def check_track_size(satellites: int, samples: float) -> None:
    """Refuse tracks that would not fit in memory."""
    if satellites * samples > MAX_TRACK_SAMPLES:
        raise InputError(
            f"{satellites:,} satellites over this window need {satellites * samples:,.0f} samples, past the "
            f"limit of {MAX_TRACK_SAMPLES:,}. Shorten the window or use fewer satellites."
        )
