"""Groups of identical thermal units, which a relaxation counts instead of naming."""

from dataclasses import dataclass

from tiestore.schema.system import System
from tiestore.schema.thermal import Thermal


@dataclass(frozen=True)
class Pool:
    region: str
    kind: Thermal
    units: tuple[str, ...]


def make_pools(system: System, pooled: bool) -> list[Pool]:
    """Pools in an order that does not depend on the case's; one a unit unless ``pooled``."""
    pools: dict[tuple[str, str], Pool] = {}
    for region in sorted(system.regions):
        for kind in sorted(system.regions[region].thermal, key=lambda kind: kind.name):
            key = (region, kind.model_dump_json(exclude={"name", "count"}))
            known = pools.get(key, Pool(region, kind, ()))
            pools[key] = Pool(region, known.kind, (*known.units, *kind.unit_names))
    if pooled:
        return [pool for pool in pools.values() if pool.units]
    return [Pool(pool.region, pool.kind, (unit,)) for pool in pools.values() for unit in pool.units]
