"""A region: what stands in it, what it trades, and its grid."""

from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    field_validator,
)

from tiestore.schema.base import (
    Count,
    Name,
    NonNegative,
    Positive,
    Section,
    listed,
)
from tiestore.schema.candidates import Candidates
from tiestore.schema.sales import Sale
from tiestore.schema.storage import Storage
from tiestore.schema.supply import Fixed, Hydro, Market, Rules, Supply
from tiestore.schema.thermal import Thermal

_TECHNOLOGIES = TypeAdapter(Annotated[list[Storage], Field(max_length=20)])


class Network(Section):
    """A region's AC grid, as a DC power flow."""

    file: str
    """A MATPOWER `.m` file, or `case39` for the IEEE 39-bus system."""
    rating_scale: Positive = 1.0
    """Multiplies every line's rating."""
    ratings_mw: dict[str, Positive] = {}
    """Ratings that replace the scaled ones, by line name (`1-39`)."""
    renewable_bus: Count | None = None
    """Bus of the wind and PV, where forecast errors then arise; spread like load if left out."""
    storage_bus: Count | None = None
    """Bus of storage that names none of its own."""
    link_buses: dict[Name, Count] = {}
    """Bus of each link's converter, by link name."""
    line_limits: bool = True
    """`false` ignores the ratings."""


class Region(Section):
    """One balancing area."""

    thermal: list[Thermal] = []
    """Kinds of thermal unit."""
    storage: Storage | list[Storage] | None = None
    """The storage on offer: one technology or a list; none if left out."""
    fixed: Annotated[list[Fixed], BeforeValidator(listed)] = []
    """Output that cannot be steered."""
    hydro: Annotated[list[Hydro], BeforeValidator(listed)] = []
    """Hydro with an energy budget."""
    market: Annotated[list[Market], BeforeValidator(listed)] = []
    """What can be bought."""
    sales: Annotated[list[Sale], BeforeValidator(listed)] = []
    """Who buys from it."""
    load_scale: NonNegative = 1.0
    """Multiplies its load in every hour of history. No forecast is trained again."""
    renewable_scale: NonNegative = 1.0
    """The same for its wind and PV, and so for the output of each MW that is added."""
    rules: Rules = Rules()
    """What the region must meet over a year."""
    candidates: Candidates = Candidates()
    """More wind and PV on offer to `size`."""
    network: Network | None = None
    """The grid inside the region; one bus if left out."""

    @property
    def technologies(self) -> list[Storage]:
        return listed(self.storage)

    @property
    def supplies(self) -> list[Supply]:
        return [*self.fixed, *self.hydro, *self.market]

    @property
    def supplies_and_sales(self) -> list[Supply | Sale]:
        return [*self.supplies, *self.sales]

    @property
    def is_scaled(self) -> bool:
        shares = [offer.existing_share for offer in self.candidates.offered.values()]
        return {self.load_scale, self.renewable_scale, *shares} != {1.0}

    @property
    def series_by_key(self) -> dict[str, str]:
        """The hourly series that its parts name, by the key that names each."""
        parts = {
            f"{group}[{index}]": part
            for group in ("thermal", "fixed", "hydro", "market", "sales")
            for index, part in enumerate(getattr(self, group))
        } | {self.storage_key(offer): offer for offer in self.technologies}
        return {
            f"{place}.{key}": series
            for place, part in parts.items()
            for key, series in part.series_by_key.items()
        }

    def storage_bus(self, offer: Storage) -> int | None:
        return offer.bus or (self.network.storage_bus if self.network else None)

    def storage_key(self, offer: Storage) -> str:
        """Where a technology stands in the file, for messages."""
        is_list = isinstance(self.storage, list)
        return f"storage[{self.technologies.index(offer)}]" if is_list else "storage"

    @field_validator("storage", mode="wrap")
    @classmethod
    def _read_storage(cls, given: Any, handler: Any) -> Any:
        """Left to itself, pydantic would report each error once for each form."""
        if isinstance(given, list | tuple):
            return _TECHNOLOGIES.validate_python(given)
        return None if given is None else Storage.model_validate(given)
