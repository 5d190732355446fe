"""What is checked before installing agrees with what the package declares."""

import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]
CHECK = ROOT / "envs" / "check_platform.py"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
problem = runpy.run_path(str(CHECK))["problem"]


def test_the_check_takes_the_pythons_that_the_package_declares():
    for minor in range(8, 18):
        is_taken = not problem((3, minor), "CPython", "Linux", "x86_64", "2.36")
        assert is_taken == (f"3.{minor}.1" in SpecifierSet(PROJECT["requires-python"]))


@pytest.mark.parametrize(
    ("platform", "words"),
    [
        (("Linux", "aarch64", "2.28"), ""),
        (("Darwin", "arm64", "14.0"), ""),
        (("Linux", "x86_64", "2.17"), "glibc 2.17"),
        (("Linux", "x86_64", ""), "no glibc"),
        (("Linux", "ppc64le", "2.34"), "ppc64le"),
        (("Darwin", "x86_64", "15.1"), "macOS 15.1 on x86_64"),
        (("Darwin", "arm64", "13.6"), "macOS 13.6"),
        (("Windows", "AMD64", ""), "WSL"),
    ],
)
def test_platforms(platform, words):
    said = problem((3, 12), "CPython", *platform)
    assert words in said if words else not said


def test_this_platform_passes():
    assert subprocess.run([sys.executable, CHECK]).returncode == 0


def test_the_pinned_versions_are_within_the_declared_ranges():
    lines = (ROOT / "envs" / "requirements.txt").read_text().splitlines()
    pinned = dict(line.split("==") for line in lines if "==" in line)
    for wanted in map(Requirement, PROJECT["dependencies"]):
        assert pinned[wanted.name] in wanted.specifier, wanted
