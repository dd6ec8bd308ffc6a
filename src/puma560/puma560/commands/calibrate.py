"""`puma560 calibrate sensor`: weigh what hangs on a force sensor, and write its sensor file."""

from __future__ import annotations

import argparse
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from puma560_common import InputError
from puma560_common.plain_python import skip_compilation

if TYPE_CHECKING:
    from puma560_sensing.calibration.fit import Fit

MAX_ROWS = 100_000
_MOVES = (
    "Without a CSV file it moves the running arm's wrist for about 20 s. The tip never goes lower than it is now, "
    "but the tool swings to every side: leave its whole length free around the wrist."
)


def add_parsers(subparsers: Any) -> None:
    parser = subparsers.add_parser("calibrate", help="measure a force sensor")
    kinds = parser.add_subparsers(title="what to calibrate", metavar="WHAT", required=True)
    sensor = kinds.add_parser("sensor", help="write a sensor file", description=__doc__, epilog=_MOVES)
    table = "still poses: fx,fy,fz, tx,ty,tz, and the sensor's r11..r33 or qx,qy,qz,qw, or the arm's q1..q6"
    sensor.add_argument("table", nargs="?", metavar="CSV", help=table)
    sensor.add_argument("--out", required=True, metavar="FILE", help="the sensor file")
    sensor.add_argument("--overwrite", action="store_true", help="replace it if it exists")
    sensor.add_argument("--model", help="the arm that a table's q1..q6 are of")
    sensor.add_argument("--wrench-topic", default="", metavar="TOPIC", help="(default: as the arm was started with)")
    sensor.add_argument("--namespace", default="", help="that of the running arm")
    sensor.set_defaults(run=run, needs_ros=lambda args: args.table is None)


def run(args: argparse.Namespace) -> int:
    skip_compilation()
    from puma560.output import open_output
    from puma560_sensing.sensor_file import sensor_text

    if args.table and Path(args.table).resolve() == Path(args.out).resolve():
        raise InputError("the table and --out must be different files", args.out)
    with open_output(args.out, args.overwrite) as file:
        fit = _from_table(args.table, args.model) if args.table else _from_arm(args.wrench_topic, args.namespace)
        left = f"{fit.force_left:.3f} N and {fit.torque_left:.4f} N·m rms"
        file.write(sensor_text(fit.sensor, f"From 'puma560 calibrate sensor', which left {left}."))
    print(_summary(fit, f"{left}; at most {fit.worst}", args.out), file=sys.stderr if args.out == "-" else sys.stdout)
    return 0


def _from_table(path: str, model: str | None) -> Fit:
    from puma560_kinematics import Puma560
    from puma560_sensing.calibration.fit import Poses, fit_sensor
    from puma560_sensing.geometry import IDENTITY
    from puma560_sensing.tables import POSE_COLUMNS, read_columns

    table = read_columns(path, MAX_ROWS)
    wrenches, rotations = table.wrenches(), table.rotations()
    if rotations is None:
        if (joints := table.joints()) is None:
            raise InputError(f"has no orientation: expected the columns {POSE_COLUMNS}", path)
        if not model:
            raise InputError("has joint angles, so --model must say which arm they are of", path)
        rotations = Puma560.load(model).fk(joints)[:, :3, :3]
    return fit_sensor(Poses(rotations, wrenches, [f"line {line}" for line in table.lines]), IDENTITY)


def _from_arm(topic: str, namespace: str) -> Fit:
    from tqdm import tqdm

    from puma560_bringup.readiness import client_node
    from puma560_common.signals import StopSignals
    from puma560_sensing.ros.calibrating import Calibrator

    signals = StopSignals()
    with client_node("calibrate", namespace) as node, tqdm(unit=" poses", disable=None, leave=False) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        return Calibrator(node, topic, lambda: signals.received).calibrate(show)


def _summary(fit: Fit, residual: str, out: str) -> str:
    def listed(values: Any, scale: float, decimals: int) -> str:
        return f"({', '.join(f'{round(scale * value, decimals) + 0.0:.{decimals}f}' for value in values)})"

    sensor, unseen = fit.sensor, "not seen"
    noises = {"at rest": sensor.noise_at_rest, "in motion": sensor.noise_in_motion}
    turn = 2.0 * math.degrees(math.acos(min(abs(sensor.quaternion[3]), 1.0))) if sensor.quaternion else None
    lines = {
        "Mass": "too small to be felt, so sign and mounting were not seen"
        if fit.weightless
        else f"{sensor.mass:.3f} kg",
        "Centre": f"{listed(sensor.center_of_mass, 1000, 1)} mm",
        "Bias": f"{listed(sensor.force_bias, 1, 2)} N, {listed(sensor.torque_bias, 1, 3)} N·m",
        "Sign": "+1: it gives the force on the tool"
        if sensor.sign > 0
        else "-1: it gives the force that the tool exerts",
        "Mounting": "as its frame says" if turn is None else f"turned by {turn:.1f}° from tool0",
        "Noise": ", ".join(f"{noise:.2f} N {when}" for when, noise in noises.items() if noise is not None) or unseen,
        "Delay": unseen if sensor.delay is None else f"{1000 * sensor.delay:.0f} ms more than its stamps say",
        "Residual": residual,
        "File": out,
    }
    return "\n".join(f"{name:<9} {text}" for name, text in lines.items())
