"""Sets of satellites: what the metrics need of any fleet, and the fleet given by mean elements."""

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from shared_core.astro import kepler
from shared_core.astro.bodies import EARTH, Body
from shared_core.astro.time import Instant, utc
from shared_core.support.arrays import Floats
from shared_core.support.columns import broadcast_columns, row_names
from shared_core.support.errors import InputError, numbers_in, one_of

if TYPE_CHECKING:
    import pandas as pd

MAX_SATELLITES = 200_000
MAX_ECCENTRICITY = 0.999

_ELEMENTS = ("semi_major_axis_km", "eccentricity", "inclination_deg", "raan_deg", "periapsis_deg")
_ELEMENT_COLUMNS = (*_ELEMENTS, "mean_anomaly_deg")


class Fleet(Protocol):
    """Satellites under any propagator. The metrics ask no more of them than this.

    Example:
        >>> from shared_core.astro import Fleet, walker
        >>> fleet: Fleet = walker(6, 3, 1, altitude_km=700, inclination_deg=53, epoch="2027-03-21")
        >>> fleet.positions_km("2027-03-21", [0, 60]).shape
        (6, 3, 2)
    """

    body: Body
    names: tuple[str, ...]

    def __len__(self) -> int: ...

    def positions_km(self, start: Instant, times_s: ArrayLike) -> Floats:
        """Body-fixed positions (satellites, 3, times) at `times_s` after `start`. They must be smooth."""
        ...

    def radius_range_km(self) -> tuple[Floats, Floats]:
        """For each satellite, distances from the centre that it never goes below and above."""
        ...

    def mean_elements(self, epoch: Instant) -> "Constellation":
        """The same satellites as mean elements that hold at `epoch`, for problems that move them."""
        ...


def check_fleet(name: str, fleet: Any, body: Body | None = None) -> None:
    """Refuse what is not a fleet, or does not orbit `body`."""
    if not hasattr(fleet, "positions_km"):
        raise InputError(f"{name} must be a fleet, such as read_orbits gives, but is {fleet!r:.80}.")
    if body is not None and fleet.body.name != body.name:
        raise InputError(f"{name} orbits {fleet.body.name}, but this problem is set on {body.name}.")


class Constellation:
    """Satellites given by mean elements at one epoch, moving by one of four `dynamics`.

    These are "two-body"; secular "j2"; "j4", which adds J4 and J2²; and "brouwer", which adds to that what J2
    does within a turn, such as changing the mean radius.

    Each element is one number for all satellites or one for each. `periapsis_deg` is the argument of
    periapsis. Give the anomaly as mean or as true, not both.

    Example:
        >>> from shared_core.astro import Constellation
        >>> pair = Constellation(epoch="2027-03-21", semi_major_axis_km=7000, inclination_deg=[53, 98])
        >>> len(pair)
        2
    """

    def __init__(
        self,
        *,
        epoch: Instant,
        semi_major_axis_km: ArrayLike,
        inclination_deg: ArrayLike,
        eccentricity: ArrayLike = 0.0,
        raan_deg: ArrayLike = 0.0,
        periapsis_deg: ArrayLike = 0.0,
        mean_anomaly_deg: ArrayLike | None = None,
        true_anomaly_deg: ArrayLike | None = None,
        body: Body = EARTH,
        dynamics: str = "j2",
        names: Sequence[str] | None = None,
    ) -> None:
        if mean_anomaly_deg is not None and true_anomaly_deg is not None:
            raise InputError("Give mean_anomaly_deg or true_anomaly_deg, not both.")
        anomaly_name = "mean_anomaly_deg" if true_anomaly_deg is None else "true_anomaly_deg"
        given = mean_anomaly_deg if true_anomaly_deg is None else true_anomaly_deg
        closed = "Only closed orbits are supported."
        a, e, inclination, raan, periapsis, anomaly = broadcast_columns(
            "satellites",
            MAX_SATELLITES,
            semi_major_axis_km=numbers_in("semi_major_axis_km", semi_major_axis_km, 0),
            eccentricity=numbers_in("eccentricity", eccentricity, 0, MAX_ECCENTRICITY, closed),
            inclination_deg=numbers_in("inclination_deg", inclination_deg, 0, 180),
            raan_deg=numbers_in("raan_deg", raan_deg, -720, 720),
            periapsis_deg=numbers_in("periapsis_deg", periapsis_deg, -720, 720),
            **{anomaly_name: numbers_in(anomaly_name, 0.0 if given is None else given, -720, 720)},
        )
        body.check_orbit_size(a * (1 - e), a * (1 + e))
        if true_anomaly_deg is not None:
            anomaly = np.where(e > 0, np.degrees(kepler.mean_from_true(np.radians(anomaly), e)), anomaly)
        self.epoch: datetime = utc(epoch)
        self.body = body
        self.dynamics = one_of("dynamics", dynamics, kepler.DYNAMICS)
        self.names = row_names("satellite", names, len(a))
        self.semi_major_axis_km, self.eccentricity, self.inclination_deg = a, e, inclination
        self.raan_deg, self.periapsis_deg, self.mean_anomaly_deg = raan, periapsis, anomaly

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Constellation of {len(self)} about {self.body.name}, epoch {self.epoch.isoformat()}>"

    def replace(self, **changes: Any) -> Self:
        """A copy with some of the constructor's arguments changed."""
        kept = {name: getattr(self, name) for name in (*_ELEMENTS, "epoch", "body", "dynamics", "names")}
        if "true_anomaly_deg" not in changes:
            kept["mean_anomaly_deg"] = self.mean_anomaly_deg
        return type(self)(**kept | changes)

    def mean_elements(self, epoch: Instant) -> Self:
        """The same orbits with their elements given at another epoch."""
        angles = self.orbit_rows(epoch, inertial=True)[:, kepler.NODE : kepler.NODE_RATE]
        raan, periapsis, anomaly = np.degrees(angles.T) % 360
        return self.replace(epoch=epoch, raan_deg=raan, periapsis_deg=periapsis, mean_anomaly_deg=anomaly)

    def table(self) -> "pd.DataFrame":
        """One row of elements per satellite."""
        import pandas as pd

        elements = {name: getattr(self, name) for name in _ELEMENT_COLUMNS}
        return pd.DataFrame({"name": self.names, "epoch": self.epoch.isoformat(), **elements})

    def full_table(self) -> "pd.DataFrame":
        """`table` with the body and the dynamics, so that a saved copy reloads under the same model."""
        return self.table().assign(body=self.body.name, dynamics=self.dynamics)

    def orbit_rows(self, start: Instant, *, inertial: bool = False) -> Floats:
        """The kernels' form of these orbits, with time 0 at `start`: body-fixed unless `inertial`."""
        angles = np.radians([self.inclination_deg, self.raan_deg, self.periapsis_deg, self.mean_anomaly_deg])
        rows = kepler.orbit_rows(
            self.body, self.dynamics, self.semi_major_axis_km, self.eccentricity, *angles
        )
        rows = kepler.advanced(rows, (utc(start) - self.epoch).total_seconds())
        return rows if inertial else kepler.body_fixed(rows, self.body, self.body.meridian_rad(start))

    def positions_km(self, start: Instant, times_s: ArrayLike, *, inertial: bool = False) -> Floats:
        """Positions (satellites, 3, times) at `times_s` after `start`: body-fixed unless `inertial`."""
        times = numbers_in("times_s", times_s).reshape(-1)
        rows = kepler.with_bulge(self.orbit_rows(start, inertial=inertial), self.body, self.dynamics)
        return kepler.positions(rows, times)

    def radius_range_km(self) -> tuple[Floats, Floats]:
        """Each satellite's periapsis and apoapsis radius."""
        shapes = np.zeros((len(self), kepler.BULGE))  # orbit rows, of which the rest makes no difference
        shapes[:, kepler.AXIS], shapes[:, kepler.ECCENTRICITY] = self.semi_major_axis_km, self.eccentricity
        shapes[:, kepler.INCLINATION] = np.radians(self.inclination_deg)
        return kepler.radius_range_km(kepler.with_bulge(shapes, self.body, self.dynamics))
