"""Stop before installing where the pinned torch has no wheel. Old Pythons must parse this too."""

import platform
import re
import sys
import sysconfig

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)
OLDEST_GLIBC, OLDEST_MACOS = (2, 28), (14,)


def problem(python: tuple, build: str, system: str, machine: str, release: str) -> str:
    """Why it cannot be installed, or ''. ``release`` is that of macOS, or of glibc on Linux."""
    if build != "CPython" or not OLDEST_PYTHON <= python <= NEWEST_PYTHON:
        return (
            f"Tiestore needs CPython {_dotted(OLDEST_PYTHON)} to {_dotted(NEWEST_PYTHON)}, and "
            f"this is {build} {_dotted(python)}. Try: make PYTHON=python{_dotted(OLDEST_PYTHON)}"
        )
    version = tuple(map(int, re.findall(r"\d+", release)))
    if system == "Linux":
        if machine in ("x86_64", "aarch64") and version >= OLDEST_GLIBC:
            return ""
        found = f"Linux on {machine} with " + (f"glibc {release}" if release else "no glibc")
        fix = "Use a container of a newer Linux, such as Debian 12."
    elif system == "Darwin":
        if machine == "arm64" and version >= OLDEST_MACOS:
            return ""
        found = f"macOS {release} on {machine}"
        fix = "Use a Linux container, or on Apple silicon a newer macOS and an arm64 Python."
    else:
        found, fix = system, "Use Linux, which on Windows is WSL."
    return (
        f"Tiestore needs Linux on x86_64 or aarch64 with glibc {_dotted(OLDEST_GLIBC)} or newer, "
        f"or macOS {_dotted(OLDEST_MACOS)} or newer on arm64, and this is {found}. {fix}"
    )


def _dotted(version: tuple) -> str:
    return ".".join(map(str, version))


if __name__ == "__main__":
    library, glibc = platform.libc_ver()
    threading = "free-threaded " if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
    sys.exit(
        problem(
            sys.version_info[:2],
            threading + platform.python_implementation(),
            platform.system(),
            platform.machine(),
            platform.mac_ver()[0] or (glibc if library == "glibc" else ""),
        )
        or None
    )
