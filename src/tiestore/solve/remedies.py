"""The keys of one region that could mend its balance, beyond those that every case has."""

from tiestore.schema.system import System


def local_remedies(system: System, name: str, is_surplus: bool) -> list[str]:
    region, key = system.regions[name], f"regions.{name}"
    found = [
        f"loosen links[{index}].blocks"
        for index, link in enumerate(system.links)
        if link.blocks and name in (link.source, link.target)
    ]
    found += [
        f"ease the hourly limits or dated_outages of links[{index}]"
        for index, link in enumerate(system.links)
        if link.has_hourly_limits and name in (link.source, link.target)
    ]
    if is_surplus:
        found += [f"unset must_run of '{kind.name}'" for kind in region.thermal if kind.must_run]
        found += [f"lower {key}.fixed[{index}].mw" for index in range(len(region.fixed))]
        hydro = enumerate(region.hydro)
        return found + [
            f"lower {key}.hydro[{index}].min_mw" for index, each in hydro if each.min_mw
        ]
    found += [
        f"have more of {key}.thermal[{index}] available"
        for index, kind in enumerate(region.thermal)
        if kind.is_sometimes_out
    ]
    return found + [
        f"raise {key}.{group}[{index}].max_mw"
        for group in ("market", "hydro")
        for index in range(len(getattr(region, group)))
    ]
