"""Each region's grid, checked against the buses that the system names."""

from tiestore.errors import InputError, suggest
from tiestore.formats.grid import Grid, read_grid
from tiestore.schema.system import System


def read_grids(system: System) -> dict[str, Grid]:
    """The grid of each region that has one, checked against the buses that the system names."""
    grids = {}
    for name, region in system.regions.items():
        if region.network:
            grids[name] = read_grid(region.network, f"regions.{name}.network")
            _check_buses(system, name, grids[name])
    return grids


def _check_buses(system: System, name: str, grid: Grid) -> None:
    region = system.regions[name]
    assert region.network
    named = {f"thermal[{index}].bus": kind.bus for index, kind in enumerate(region.thermal)}
    for offer in region.technologies:
        key = f"{region.storage_key(offer)}.bus" if offer.bus else "network.storage_bus"
        named[key] = region.storage_bus(offer)
    for group in ("fixed", "hydro", "market", "sales"):
        supplies = enumerate(getattr(region, group))
        named |= {f"{group}[{index}].bus": each.bus for index, each in supplies if each.bus}
    if region.network.renewable_bus is not None:
        named["network.renewable_bus"] = region.network.renewable_bus
    links = [link.name for link in system.links if name in (link.source, link.target)]
    for link in sorted(set(region.network.link_buses) - set(links)):
        raise InputError(
            f"regions.{name}.network.link_buses: no link '{link}' ends here. {suggest(link, links)}"
        )
    named |= {f"network.link_buses.{link}": region.network.link_buses.get(link) for link in links}
    for key, bus in named.items():
        if bus not in grid.buses:
            cause = "is missing" if bus is None else f"is {bus}"
            raise InputError(
                f"regions.{name}.{key} {cause}. Set it to a bus of {region.network.file} "
                f"({min(grid.buses)} to {max(grid.buses)})."
            )
