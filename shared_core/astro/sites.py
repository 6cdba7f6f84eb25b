"""Places on a body's ellipsoid."""

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from shared_core.astro.bodies import Body
from shared_core.astro.region import Region
from shared_core.astro.time import Instant, Window, seconds_since_j2000
from shared_core.support.arrays import Floats, Ints
from shared_core.support.columns import broadcast_columns, row_names
from shared_core.support.errors import InputError, numbers_in

if TYPE_CHECKING:
    import pandas as pd

MAX_SITES = 1_000_000
# (lowest, highest, hint) of each number of a site.
LIMITS = {
    "lat_deg": (-90.0, 90.0, "Are latitude and longitude swapped?"),
    "lon_deg": (-180.0, 360.0, ""),
    "height_km": (-12.0, 50.0, "Was it given in metres?"),
    "weight": (0.0, np.inf, ""),
    "min_elevation_deg": (0.0, 90.0, ""),
    "priority": (1.0, np.inf, "The highest priority is 1."),
}

Instants = Instant | Sequence[Instant | None] | None


class Sites:
    """Ground sites by geodetic latitude, east longitude and height above the ellipsoid.

    Each argument is one number for all sites or one for each. Weights are used as given, not normalised.
    Where a site and a sensor both set `min_elevation_deg`, the higher one holds. `priority` is for
    scheduling, with 1 the highest. A site matters only from `opens` to `closes`; None leaves an end open.

    Example:
        >>> from pymoo_constellation import Sites
        >>> Sites([59.9, -1.3], [10.8, 36.8], names=["Oslo", "Nairobi"], weight=[1, 5]).weight
        array([1., 5.])
    """

    _region: Region | None = None

    def __init__(
        self,
        lat_deg: ArrayLike,
        lon_deg: ArrayLike,
        *,
        height_km: ArrayLike = 0.0,
        weight: ArrayLike = 1.0,
        min_elevation_deg: ArrayLike = 0.0,
        priority: ArrayLike = 1,
        opens: Instants = None,
        closes: Instants = None,
        names: Sequence[str] | None = None,
    ) -> None:
        given = lat_deg, lon_deg, height_km, weight, min_elevation_deg, priority
        columns = broadcast_columns(
            "sites",
            MAX_SITES,
            **{
                name: numbers_in(name, values, *LIMITS[name])
                for name, values in zip(LIMITS, given, strict=True)
            },
            opens=_j2000_seconds(opens, -np.inf),
            closes=_j2000_seconds(closes, np.inf),
        )
        self.lat_deg, self.lon_deg, self.height_km, self.weight, self.min_elevation_deg = columns[:5]
        self.priority, self.opens_j2000_s, self.closes_j2000_s = columns[5:]
        if not self.weight.any():
            raise InputError("Every site has weight 0; give at least one a positive weight.")
        self.names = row_names("site", names, len(self.lat_deg))
        for index in np.flatnonzero(self.closes_j2000_s <= self.opens_j2000_s):
            raise InputError(f"The time window of {self.names[index]} closes before it opens; swap its ends.")

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<{len(self)} Sites>"

    def subset(self, indices: Ints) -> "Sites":
        """The sites at `indices`."""
        part = copy.copy(self)
        vars(part).update({name: column[indices] for name, column in self._columns().items()})
        part.names, part._region = tuple(self.names[index] for index in indices), None
        return part

    def _columns(self) -> dict[str, Floats]:
        return {name: column for name, column in vars(self).items() if isinstance(column, np.ndarray)}

    @property
    def region(self) -> Region | None:
        """The area that these sites stand for, if they are a grid and are still all alike."""
        if self._region is None or np.ptp(self.weight):
            return None
        own = self.height_km, self.min_elevation_deg, np.isfinite([self.opens_j2000_s, self.closes_j2000_s])
        return None if any(column.any() for column in own) else self._region

    def joined(self, others: "Sites") -> "Sites":
        """These sites, and then the `others`."""
        both, more = copy.copy(self), others._columns()
        vars(both).update({name: np.concatenate([own, more[name]]) for name, own in self._columns().items()})
        both.names = self.names + others.names
        return both

    def with_boundary(self) -> "Sites":
        """These sites and, if they are a grid, more of no weight along the edge of its region."""
        if self.region is None:
            return self
        edge = named_by_place(*self.region.boundary_deg(len(self)), "the boundary at ")
        edge.weight = np.zeros(len(edge))
        return self.joined(edge)

    def table(self) -> "pd.DataFrame":
        """Name, latitude and longitude: the first columns of every per-site result."""
        import pandas as pd

        return pd.DataFrame({"name": self.names, "lat_deg": self.lat_deg, "lon_deg": self.lon_deg})

    def open_spans_s(self, window: Window) -> Floats:
        """When each site opens and closes, (sites, 2), in seconds from the window's start and cut to it."""
        spans = np.empty((len(self), 2))
        spans[:, 0], spans[:, 1] = self.opens_j2000_s, self.closes_j2000_s
        return np.minimum(np.maximum(spans - seconds_since_j2000(window.start), 0.0), window.duration_s)

    def up_vectors(self) -> Floats:
        """Body-fixed unit normals to the ellipsoid, (sites, 3)."""
        lat, lon = np.radians(self.lat_deg), np.radians(self.lon_deg)
        across = np.cos(lat)
        return np.column_stack([across * np.cos(lon), across * np.sin(lon), np.sin(lat)])

    def positions_km(self, body: Body) -> Floats:
        """Body-fixed positions on `body`, (sites, 3)."""
        return places_km(self.up_vectors(), self.height_km, body)


def places_km(up: Floats, height_km: Floats, body: Body) -> Floats:
    """Body-fixed positions (places, 3), from the normals to the ellipsoid and the heights above it."""
    axes_squared = np.array([1.0, 1.0, (1 - body.flattening) ** 2])
    surface = body.equatorial_radius_km * up * axes_squared / np.sqrt(up**2 @ axes_squared)[:, None]
    return surface + height_km[:, None] * up


def named_by_place(lat_deg: Floats, lon_deg: Floats, prefix: str = "") -> Sites:
    """Sites with names such as "40.42° N 3.7° W"."""
    names = [
        f"{prefix}{round(abs(lat), 2):g}° {'NS'[lat < 0]} {round(abs(lon), 2):g}° {'EW'[lon < 0]}"
        for lat, lon in zip(lat_deg.tolist(), lon_deg.tolist(), strict=True)
    ]
    return Sites(lat_deg, lon_deg, names=names)


def _j2000_seconds(instants: Instants, missing: float) -> Floats:
    listed = [instants] if instants is None or isinstance(instants, Instant) else instants
    return np.array([missing if instant is None else seconds_since_j2000(instant) for instant in listed])
