"""Recognise weather, which is mostly published in UTC whether or not the file says so."""

import re

from tiestore.reading.time_columns import words

_REANALYSIS = r"[uv] ?10{1,2}m?|10{1,2}[uv]|[td] ?2 ?m|2[td]|ssrd?|fdir|strd|tcc|msl|skt|swgdn"
_WEATHER = re.compile(
    rf"\b({_REANALYSIS}|[gdb][hn]i|poa|w[sd] ?\d*m?|wspd|wdir|tmp[fc]?|temp|tamb|rh ?(2m)?|speed"
    r"|sknt|drct|relh|dwp[fct]|wnd|prcp|rhum|pres|slp|tas|rsds|sfc wind"
    r"|gusts?|dew|m s|km h|mph|knots|w m2?|wh m2|h ?pa|mbar|deg ?[cf]|celsius|kelvin)\b"
    r"|temp[eé]ratur|wind ?(spe|dir|vel|geschw|richt)|irradia|radiat|insolation|sunshine|cloud"
    r"|humid|pressure|precip|rainfall|strahlung|luftdruck|viento|vitesse|[风風][速向]|[温溫]度"
    r"|[气気][温压]|[辐輻][照射]|日射|湿度|降[水雨]"
)


def is_weather(name: str) -> bool:
    return "°" in name or "℃" in name or bool(_WEATHER.search(words(name)))


def is_reanalysis(names: list[str], time_names: list[str]) -> bool:
    """Whether the columns are named as in an extract of a weather model's grid."""
    own = [words(name) for name in names]
    has_place = all(any(re.fullmatch(p, n) for n in own) for p in ("lat(itude)?", "lon(gitude)?"))
    is_valid_time = [words(name) for name in time_names] == ["valid time"]
    has_variable = any(re.fullmatch(_REANALYSIS, name) for name in own)
    return has_place + is_valid_time + has_variable >= 2
