"""`puma560 replay`: run the sensing over a recording, list what it felt, and plot force, threshold and verdicts."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from puma560.commands.kinematics import add_columns_option
from puma560_common import InputError
from puma560_common.kernels.plain_python import skip_compilation

if TYPE_CHECKING:
    from puma560_sensing.replay.recording import Recording
    from puma560_sensing.replay.verdicts import Judge, Spell

DEFAULT_FORCE = 1.0  # N
_MOST_LISTED = 40


def add_parsers(subparsers: Any) -> None:
    parser = subparsers.add_parser("replay", help="run the sensing over a recording", description=__doc__)
    kinds = "an MCAP file, a ros2 bag's folder, or a CSV file with t, fx,fy,fz and perhaps tx,ty,tz and poses"
    parser.add_argument("recording", metavar="RECORDING", help=kinds)
    poses = "a CSV file with t, and r11..r33, qx,qy,qz,qw or q1..q6 (default for X_wrench.csv: X_orientations.csv)"
    parser.add_argument("--poses", default="", metavar="CSV", help=poses)
    add_columns_option(parser, "t,fx,fy,fz")
    parser.add_argument("--pose-columns", default="", metavar="LIST", help="the same for the file of --poses")
    parser.add_argument("--sensor", default="", metavar="FILE", help="a sensor file (default: the recipe's, or none)")
    recipe = "tell flesh from bone as this does (default: that of a report.json beside the recording)"
    parser.add_argument("--recipe", default="", metavar="FILE", help=recipe)
    force = f"without a recipe, the least that is a touch (default: {DEFAULT_FORCE:g})"
    parser.add_argument("--force", type=float, metavar="NEWTONS", help=force)
    parser.add_argument("--model", default="", help="the arm that the joints are of (default: the recipe's)")
    parser.add_argument("--wrench-topic", default="", metavar="TOPIC", help="if the recording has more than one")
    parser.add_argument("--out", metavar="FILE.png", help="the plot (default: the recording's name, in this folder)")
    parser.add_argument("--overwrite", action="store_true", help="replace it if it exists")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    skip_compilation()
    from puma560.output import image_format, open_output
    from puma560_sensing.replay.plot import plot
    from puma560_sensing.replay.verdicts import replay, spells

    name = Path(args.recording).resolve().name
    picture = args.out or f"{Path(name).stem}.png"
    kind = image_format(picture)
    with open_output(picture, args.overwrite) as image:
        recording, judge = _prepare(args)
        reached = replay(recording, judge)
        fault = f"{judge.fault.name} at {reached:.2f} s: {judge.fault.detail}" if judge.fault else ""
        if not judge.moments:
            raise InputError(fault or "is too short: it must begin with 0.1 s in the air, to tare on", args.recording)
        plot(recording, judge.moments, name, image.buffer, kind)
    noise = judge.sensor.noise
    print(f"{len(recording.times):,} readings in {recording.times[-1]:.2f} s")
    if noise.measured:
        at_rest = f"{noise.at_rest:.2f} N at rest, " if noise.at_rest else ""  # without poses, all counts as motion
        averaged = f", {noise.smoothed:.2f} N when averaged over {1000 * noise.window:.0f} ms" if noise.window else ""
        print(f"Noise: {at_rest}{noise.in_motion:.2f} N in motion{averaged}")
    print(*_listed(spells(judge.moments)), *filter(None, [fault]), f"Plot: {picture}", sep="\n")
    return int(bool(fault))


def _prepare(args: argparse.Namespace) -> tuple[Recording, Judge]:
    from fishcut_task.recipe import load_recipe
    from fishcut_task.replay import KnifeJudge
    from puma560_kinematics import Puma560
    from puma560_sensing.replay.recording import read_recording
    from puma560_sensing.replay.verdicts import ContactJudge
    from puma560_sensing.toolkit import Frames, Sensor, load_sensor

    if args.force is not None and (args.recipe or not 0.0 < args.force <= 1000.0):
        raise InputError("expected up to 1000 N, and no --recipe, which has its own forces", "--force")
    job = {} if args.recipe or args.force else _job_beside(Path(args.recording))
    name, model = args.recipe or job.get("recipe"), args.model or job.get("model", "")
    recipe = load_recipe(name, model) if name else None
    sensor = load_sensor(args.sensor) if args.sensor else recipe.calibration if recipe else Sensor()
    frames = Frames(recipe.knife_length if recipe else 0.0)
    recording = read_recording(
        args.recording, frames, args.wrench_topic, args.poses, columns=args.columns, pose_columns=args.pose_columns
    )
    if recipe and recording.joints is None:
        raise InputError("has no joint angles, which a recipe needs to tell flesh from bone", args.recording)
    if recipe:
        return recording, KnifeJudge(dataclasses.replace(recipe, calibration=sensor), frames)
    if recording.joints is not None and not model:
        raise InputError("has joint angles, so --model or --recipe must say which arm they are of", args.recording)
    return recording, ContactJudge(
        recording, sensor, frames, Puma560.load(model or "kang"), args.force or DEFAULT_FORCE
    )


def _job_beside(recording: Path) -> dict[str, str]:
    """The recipe and the model of the job that made this recording, as far as they can still be found."""
    from puma560_description import MODEL_NAMES

    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        if recording.name == "recording.mcap":
            report = json.loads(recording.with_name("report.json").read_text())
            job = {"model": report["model"]} if report["model"] in MODEL_NAMES else {}
            return job | ({"recipe": report["recipe"]} if Path(report["recipe"]).is_file() else {})
    return {}


def _listed(found: list[Spell]) -> list[str]:
    felt = [spell for spell in found if spell.verdict != "air"]
    lines = [
        f"{spell.start:7.2f} s to {spell.end:6.2f} s  {spell.verdict:<8} up to {spell.peak:.1f} N" for spell in felt
    ]
    more = [f"and {len(lines) - _MOST_LISTED:,} more"] * (len(lines) > _MOST_LISTED)
    return lines[:_MOST_LISTED] + more or ["No contact"]
