"""EPW and SRW weather files, whose formats fix what the columns are."""

from dataclasses import replace

import pandas as pd

from tiestore.reading.containers import CellGrid
from tiestore.reading.layout import cell_kind

# Each field's name, the number from which on it means "no value", and its short names.
_EPW_FIELDS: tuple[tuple[str, float | None, str], ...] = (
    *((name, None, "") for name in ("Year", "Month", "Day", "Hour", "Minute", "Source flags")),
    ("Dry bulb temperature (°C)", 99.9, "temp_air, air temperature"),
    ("Dew point (°C)", 99.9, "temp_dew, dew point temperature"),
    ("Relative humidity (%)", 999, ""),
    ("Atmospheric station pressure (Pa)", 999999, "atmospheric_pressure"),
    ("Extraterrestrial horizontal radiation (Wh/m2)", 9999, ""),
    ("Extraterrestrial normal radiation (Wh/m2)", 9999, ""),
    ("Horizontal infrared radiation (Wh/m2)", 9999, ""),
    ("Global horizontal radiation (Wh/m2)", 9999, "GHI, global horizontal irradiance"),
    ("Direct normal radiation (Wh/m2)", 9999, "DNI, direct normal irradiance"),
    ("Diffuse horizontal radiation (Wh/m2)", 9999, "DHI, diffuse horizontal irradiance"),
    ("Global illuminance (lux)", 999900, "global horizontal illuminance"),
    ("Direct illuminance (lux)", 999900, "direct normal illuminance"),
    ("Diffuse illuminance (lux)", 999900, "diffuse horizontal illuminance"),
    ("Zenith luminance (cd/m2)", 9999, ""),
    ("Wind direction (°)", 999, ""),
    ("Wind speed (m/s)", 999, ""),
    ("Total sky cover (tenths)", 99, ""),
    ("Opaque sky cover (tenths)", 99, ""),
    ("Visibility (km)", 9999, ""),
    ("Ceiling height (m)", 99999, ""),
    ("Present weather observation", None, ""),
    ("Present weather codes", 999999999, ""),
    ("Precipitable water (mm)", 999, ""),
    ("Aerosol optical depth", 0.999, ""),
    ("Snow depth (cm)", 999, ""),
    ("Days since last snowfall", 99, ""),
    ("Albedo", 999, ""),
    ("Liquid precipitation depth (mm)", 999, ""),
    ("Liquid precipitation period", 99, ""),
)
_SRW_SPEEDS = {"speed", "velocity"}
_SRW_FIELDS = {"temperature", "temp", "pressure", "pres", "direction", "dir", *_SRW_SPEEDS}


def with_named_columns(grid: CellGrid) -> CellGrid:
    """``grid`` with an ordinary header if it is one of these formats."""
    top = grid.cells.head(12).to_numpy().tolist()
    return _epw(grid, top) or _srw(grid, top) or grid


def _epw(grid: CellGrid, top: list[list[str]]) -> CellGrid | None:
    leads = [row[0].upper() for row in top]
    if leads[:1] != ["LOCATION"] or "DATA PERIODS" not in leads:
        return None
    line = leads.index("DATA PERIODS")
    cells = grid.cells.iloc[:, : len(_EPW_FIELDS)].copy()
    for column, (name, no_value, _) in zip(cells.columns, _EPW_FIELDS, strict=False):
        if no_value:
            is_missing = pd.to_numeric(cells[column], errors="coerce") >= no_value
            cells.loc[is_missing & (cells.index > line + 1), column] = ""
        cells.loc[line + 1, column] = name
    grid.notes.tell("EPW weather")
    aliases = {name: short.split(", ") for name, _, short in _EPW_FIELDS if short}
    return replace(grid, cells=cells, header_row=line + 1, aliases=aliases, is_typical_year=True)


def _srw(grid: CellGrid, top: list[list[str]]) -> CellGrid | None:
    """Two lines about the site, then rows of quantities, units and heights."""
    filled = [line for line, row in enumerate(top) if any(row)]
    for lines in zip(filled[1:], filled[2:], filled[3:-1], strict=False):
        quantities, units, heights = (top[line] for line in lines)
        fields = {cell.lower() for cell in quantities if cell}
        is_known = fields <= _SRW_FIELDS or grid.source.lower().endswith(".srw")
        is_placed = lines[0] >= 2 and {"text"} <= set(map(cell_kind, units)) <= {"text", "empty"}
        if fields & _SRW_SPEEDS and len(fields) > 1 and is_known and is_placed:
            break
    else:
        return None
    cells = grid.cells.copy()
    names = [
        f"{field} at {height}m ({unit})" if field else ""
        for field, unit, height in zip(quantities, units, heights, strict=True)
    ]
    cells.iloc[lines[0] : lines[2]], cells.iloc[lines[2]] = "", names
    grid.notes.tell("SRW wind resource")
    speeds = [name for name in names if name.lower().startswith(tuple(_SRW_SPEEDS))]
    aliases = {name: ["speed", "wind speed"] for name in speeds}
    return replace(grid, cells=cells, header_row=lines[2] + 1, aliases=aliases, lacks_leap_day=True)
