"""Live jobs on a busy computer: `./puma560 exec python benchmarks/busy_cell.py [--loads none spinners page]`.

The page needs Chromium and Playwright. The nodes get no priority, as for most users, unless `--priority` is given
by one who may raise it. With `--launch`, one cell under `ros2 launch` cuts the fish in a row, beside the spinners.
"""

import argparse
import contextlib
import json
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from touch import show

from puma560_common.process.testing import WITHOUT_PRIORITY
from puma560_common.ros.testing import Probe, private_domain

SPINNERS = 4
LOADS = ("none", "spinners", "page")


@contextlib.contextmanager
def spinners():
    command = [sys.executable, "-c", "while True: pass"]  # each as if from a terminal of its own
    processes = [subprocess.Popen(command, start_new_session=True) for _ in range(SPINNERS)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


@contextlib.contextmanager
def page(address):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"])
        browser.new_page(viewport={"width": 1280, "height": 800}).goto(address, wait_until="commit")
        yield
        browser.close()


def job(recipe, seed, load, priority):
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        command = [sys.executable, "-m", "puma560", "fishcut", "--recipe", recipe, "--fish", str(seed), "--out", folder]
        command = WITHOUT_PRIORITY * (not priority) + command + ["--no-viewer"] * (load != "page")
        process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        if load == "page":
            stack.enter_context(page(process.stdout.readline().split()[-1]))
        elif load == "spinners":
            stack.enter_context(spinners())
        process.communicate()
        return read_report(folder, recipe, seed)


def jobs_under_launch(recipe, seeds, priority):
    from rcl_interfaces.srv import SetParameters
    from rclpy.action import ActionClient
    from rclpy.parameter import Parameter

    from fishcut_interfaces.action import Cut
    from puma560_bringup.readiness import wait_until_ready

    with tempfile.TemporaryDirectory() as folder, Probe() as probe, spinners():
        command = ["ros2", "launch", "fishcut_task", "fishcut.launch.py", f"recipe:={recipe}", f"out:={folder}"]
        command = WITHOUT_PRIORITY * (not priority) + command + ["autostart:=false", "viewer:=false", "fish:=1"]
        launch = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, start_new_session=True)
        try:
            cut = ActionClient(probe.node, Cut, "fishcut/cut")
            probe.client(SetParameters, "fish_simulator/set_parameters")
            wait_until_ready(probe.node, actions=["fishcut/cut"])
            for count, seed in enumerate(seeds, 1):
                fish = SetParameters.Request(parameters=[Parameter("fish", value=str(seed)).to_parameter_msg()])
                probe.call(SetParameters, "fish_simulator/set_parameters", fish)
                goal = probe.result(cut.send_goal_async(Cut.Goal()), "an answer")
                probe.result(goal.get_result_async(), "the job", 300)
                probe.wait_for(lambda n=count: len(list(Path(folder).glob("**/report.png"))) == n, "the report")
                yield read_report(folder, recipe, seed)
        finally:
            launch.send_signal(signal.SIGINT)
            launch.wait()


def read_report(folder, recipe, seed):
    report = json.loads(Path(folder, "report.json").read_text())
    figures = f"{report['yield']:.1%}, {report['max_bone_penetration_mm']:.2f} mm, {report['cycle_time_s']:.0f} s"
    print(f"  {recipe}, seed {seed}: {report['outcome']}, {figures} {report['detail']}", flush=True)
    return report


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loads", nargs="+", default=LOADS[1:], choices=LOADS)
    parser.add_argument("--recipes", nargs="+", default=["side", "fillet"], help="taken in turn")
    parser.add_argument("--count", type=int, default=10, help="jobs under each load (default: %(default)s)")
    parser.add_argument("--first", type=int, default=1, help="the first seed (default: %(default)s)")
    parser.add_argument("--priority", action="store_true", help="let the nodes raise their priority")
    parser.add_argument("--launch", action="store_true", help="with the first recipe; needs the ros2 command")
    args = parser.parse_args()
    with private_domain():
        if args.launch:
            seeds = range(args.first, args.first + args.count)
            show("launch", list(jobs_under_launch(args.recipes[0], seeds, args.priority)))
            return
        for load in args.loads:
            recipes = (args.recipes * args.count)[: args.count]
            show(load, [job(recipe, seed, load, args.priority) for seed, recipe in enumerate(recipes, args.first)])


if __name__ == "__main__":
    main()
