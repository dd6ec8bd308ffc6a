"""Builds the packages that have changed with colcon, and has Numba compile the kernels."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from puma560.provision.ros import has_package, prefixes
from puma560.provision.steps import Job, Workshop, fingerprint, say

STAND_INS = ("control_msgs", "controller_manager_msgs", "tf2_msgs")  # in compat/

_INTERFACE_PACKAGES = len(STAND_INS) + 2
_FINISHED = re.compile(r"Finished <<< (\S+)")
_SETTINGS = _CMAKE_INCLUDE, _SETUPTOOLS_SETTINGS = [
    Path(__file__).with_name(name) for name in ("python_only.cmake", "scripts.cfg")
]


def wanted(packages: Iterable[Path], variables: Mapping[str, str], install: Path) -> list[Path]:
    """`packages`, less the stand-ins whose real package is installed."""
    others = [prefix for prefix in prefixes(variables) if prefix != install]
    return [package for package in packages if not (package.name in STAND_INS and has_package(package.name, others))]


def build_inputs(package: Path) -> list[Path]:
    """The files whose change needs a new build. Python modules are not among them: they run from the sources."""
    files = []
    for path in package.rglob("*"):
        first, *_ = parts = path.relative_to(package).parts
        is_module = first == package.name and path.suffix == ".py"
        is_litter = any(part.startswith(".") or part.endswith(("__pycache__", ".egg-info")) for part in parts)
        if not (is_module or is_litter or first == "test") and path.is_file():
            files.append(path)
    return files


def colcon_jobs(workshop: Workshop, packages: Sequence[Path], python: Path, variables: Mapping[str, str]) -> list[Job]:
    """The job that installs into the workshop's `install`, or none if that is up to date."""
    inputs = {
        package.name: fingerprint({*_with_interfaces_used(package, packages), *_SETTINGS}) for package in packages
    }
    stale = [package for package in packages if not workshop.is_done(package.name, inputs[package.name])]
    if not stale:
        return []
    for package in stale:
        # CMake does not notice a removed message, nor a file that an interrupted generator left half written.
        workshop.forget(package.name)
        shutil.rmtree(workshop.directory / "build" / package.name, ignore_errors=True)
    built = []

    def note_progress(line: str) -> None:
        if finished := _FINISHED.match(line):
            built.append(finished[1])
            workshop.mark_done(finished[1], inputs[finished[1]])
            say(f"  built {finished[1]} ({len(built)} of {len(stale)})")

    command: list[str | Path] = [
        *(python, "-u", "-m", "colcon", "--log-base", workshop.directory / "logs" / "colcon", "build"),
        *("--merge-install", "--install-base", workshop.directory / "install"),
        *("--build-base", workshop.directory / "build"),
        # All the interfaces start at once, or the largest would be left to finish alone on one core.
        *("--parallel-workers", str(max(os.cpu_count() or 1, _INTERFACE_PACKAGES))),
        "--paths",
        *stale,
        *("--cmake-args", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={python}"),
    ]
    if shutil.which("ninja", path=variables.get("PATH")):
        command.append("-GNinja")
    variables = {**variables, "DIST_EXTRA_CONFIG": str(_SETUPTOOLS_SETTINGS)}
    if has_package("rclpy", [python.parents[1]]):
        command.append(f"-DCMAKE_PROJECT_INCLUDE={_CMAKE_INCLUDE}")
    return [Job("colcon", "building with colcon", command, variables, on_line=note_progress)]


def _with_interfaces_used(package: Path, packages: Sequence[Path]) -> set[Path]:
    """Generated code holds the layout of the messages it embeds, so it goes stale with them."""
    manifest = (package / "package.xml").read_text()
    used = [other for other in packages if f"<depend>{other.name}<" in manifest and (other / "msg").is_dir()]
    return {file for source in (package, *used) for file in build_inputs(source)}


def warm_up_jobs(
    workshop: Workshop, package: str, sources: Iterable[Path], python: Path, variables: Mapping[str, str]
) -> list[Job]:
    """The job that compiles the kernels that `package` uses, or none if `sources` are as they were when it last ran."""
    step, inputs = f"kernels-{package}", fingerprint(sources, variables.get("PUMA560_NO_JIT"))
    if workshop.is_done(step, inputs):
        return []

    def note_progress(line: str) -> None:
        if line.startswith("compiled "):
            say(f"  {line}")

    command = (python, "-u", "-m", f"{package}.warmup")
    return [
        Job(
            step,
            "compiling kernels",
            command,
            variables,
            on_line=note_progress,
            on_success=lambda: workshop.mark_done(step, inputs),
        )
    ]
