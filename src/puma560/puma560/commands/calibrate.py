"""`puma560 calibrate`: measure the arm, its homing table, its tool, the board or a force sensor."""

from __future__ import annotations

import argparse
import contextlib
import io
import pkgutil
import sys
from pathlib import Path
from typing import Any

from puma560.commands.kinematics import add_columns_option
from puma560_common import InputError
from puma560_common.kernels.plain_python import skip_compilation

_MOVES = (
    "Without a CSV file it moves the running arm's wrist for about 20 s. The tip never goes lower than it is now, "
    "but the tool swings to every side: leave its whole length free around the wrist."
)
_SWEEPS = (
    "It moves each joint of the running, referenced arm to both sides and back, at up to 0.5 rad/s. The planner stops "
    "short of what its scene holds; keep all else out of reach. Run it on the machine that runs the HAL."
)


def add_parsers(subparsers: Any) -> None:
    parser = subparsers.add_parser("calibrate", help="measure the arm, its homing, tool, board or force sensor")
    kinds = parser.add_subparsers(title="what to calibrate", metavar="WHAT", required=True)

    def kind(name: str, module: str, about: str, out: str, *, must_write: bool, epilog: str | None = None) -> Any:
        added = kinds.add_parser(name, help=about, description=f"{about.capitalize()}.", epilog=epilog)
        added.add_argument("--out", required=must_write, metavar="FILE", help=out)
        added.add_argument("--overwrite", action="store_true", help="replace it if it exists")
        added.set_defaults(run=run, fit=f"puma560.calibration.{module}:{name}", needs_ros=lambda args: not args.table)
        return added

    knife: dict[str, Any] = {"type": float, "metavar": "METRES", "help": "from the flange to the tip"}
    arm = kind("arm", "geometry", "fit a model to measured points", "the new model file", must_write=True)
    arm.add_argument("table", metavar="CSV", help="q1..q6, and x,y,z where the tip then was")
    arm.add_argument("--model", required=True, help="the model that the arm ran with")
    arm.add_argument("--knife-length", default=0.0, **knife)
    arm.add_argument("--keep-base", action="store_true", help="the points are in some other frame than base_link")

    tool = kind(
        "tool", "geometry", "find the tool's tip", "a model with the tip's offset to the side", must_write=False
    )
    tool.add_argument("table", metavar="CSV", help="q1..q6, with the tip on one point, in several orientations")
    tool.add_argument("--model", required=True, help="the model that the arm ran with")

    board = kind("board", "geometry", "find the board", "a file for the recipe's line", must_write=False)
    touched = "q1..q6 or x,y,z of the board's top: the head end of its mid-line, a point towards the tail, one beside"
    board.add_argument("table", metavar="CSV", help=touched)
    board.add_argument("--model", help="the arm that the table's q1..q6 are of")
    board.add_argument("--knife-length", **knife)

    sensor = kind("sensor", "sensor", "weigh what hangs on a force sensor", "its file", must_write=True, epilog=_MOVES)
    table = "still poses: fx,fy,fz, tx,ty,tz, and the sensor's r11..r33 or qx,qy,qz,qw, or the arm's q1..q6"
    sensor.add_argument("table", nargs="?", metavar="CSV", help=table)
    sensor.add_argument("--model", help="the arm that a table's q1..q6 are of")
    sensor.add_argument("--wrench-topic", default="", metavar="TOPIC", help="(default: as the arm was started with)")
    sensor.add_argument("--namespace", default="", help="that of the running arm")

    examples = ("q1,q2,q3,q4,q5,q6,x_mm,y_mm,z_mm", "q1,q2,q3,q4,q5,q6", "x,y,z", "fx,fy,fz,qx,qy,qz,qw")
    for reader, example in zip((arm, tool, board, sensor), examples, strict=True):
        add_columns_option(reader, example)

    homing = kind("homing", "homing", "record indexes and potentiometers", "the table", must_write=True, epilog=_SWEEPS)
    homing.add_argument("--model", required=True, help="the model that the arm runs with")
    homing.add_argument("--calibration", required=True, metavar="FILE", help="the calibration that it runs with")
    sweep = "how far each joint may go to either side: 10 or more, and 360 for its whole range"
    homing.add_argument("--sweep", required=True, type=float, metavar="DEGREES", help=sweep)
    homing.add_argument("--no-potentiometers", dest="potentiometers", action="store_false", help="indexes alone")
    homing.add_argument("--namespace", default="", help="that of the running arm")
    homing.set_defaults(table=None)


def run(args: argparse.Namespace) -> int:
    skip_compilation()
    from puma560.calibration.summary import as_text
    from puma560.output import open_output

    if args.table and args.out and Path(args.table).resolve() == Path(args.out).resolve():
        raise InputError("the table and --out must be different files", args.out)
    # Opened first, so that an arm does not move for a file that cannot be written.
    with open_output(args.out, args.overwrite) if args.out else contextlib.nullcontext(io.StringIO()) as file:
        text, summary = pkgutil.resolve_name(args.fit)(args)
        file.write(text)
    print(
        as_text(summary | ({"File": args.out} if args.out else {})), file=sys.stderr if args.out == "-" else sys.stdout
    )
    return 0
