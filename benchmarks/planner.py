"""The planner's speed beside TOPP-RA and Ruckig, and its latency across processes beside a bare rclpy relay.

Needs the pip packages toppra and ruckig, and ROS for the last table. docs/benchmarks/planner.md gives the method.
"""

import argparse
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import ruckig
import toppra
from scipy.spatial.transform import Rotation

from puma560_kinematics import Puma560
from puma560_planner import Arc, Line, MoveRefused, Planner, PlannerSettings
from puma560_planner.warmup import warm_up

sys.path.insert(0, str(Path(__file__).parents[1] / "src" / "puma560_planner" / "test"))
from planner_study import poses_along

ARM = Puma560.load("kang")
SETTINGS = PlannerSettings(lead=0.0)
UNBOUND = {"speed": 10.0, "acceleration": 100.0, "angular_speed": 20.0, "angular_acceleration": 200.0}
COARSE_GRID, FINE_GRID = 100, 1000  # TOPP-RA is timed on the first, where it is fast, and gives durations on the second


def random_moves(count, seed):
    """Lines and arcs that the planner accepts, programmed so fast that only the joints limit them."""
    rng, planner, model = np.random.default_rng(seed), Planner(ARM, SETTINGS), ARM.model
    while count:
        q = rng.uniform(model.lower, model.upper)
        start, end = ARM.fk(q), ARM.fk(q + rng.normal(0.0, 0.5, 6))
        via = (start[:3, 3] + end[:3, 3]) / 2 + rng.normal(0.0, 0.05, 3)
        pose = end[:3, 3], Rotation.from_matrix(end[:3, :3]).as_quat()
        move = Line(*pose, **UNBOUND) if count % 2 else Arc(via, *pose, **UNBOUND)
        try:
            planner.check([move], start=q)
        except MoveRefused:
            continue
        count -= 1
        yield q, move


def joint_path(q, move):
    """The move as a spline for TOPP-RA, through the library's IK rather than the planner's tables."""
    solutions = ARM.ik_batch(poses_along(ARM.fk(q), move, 2001))[0]
    angles = np.unwrap(solutions[:, ARM.ik(ARM.fk(q), q)[0].branch], axis=0)
    return toppra.SplineInterpolator(np.linspace(0, 1, len(angles)), angles - angles[0] + q)


def run_toppra(path, grid):
    """The duration, and the seconds that the solve took, given the path."""
    model = ARM.model
    speed, acceleration = (np.column_stack([-limit, limit]) for limit in (model.max_velocity, model.max_acceleration))
    began = time.perf_counter()
    limits = (
        toppra.constraint.JointVelocityConstraint(speed),
        toppra.constraint.JointAccelerationConstraint(acceleration),
    )
    problem = toppra.algorithm.TOPPRA([*limits], path, np.linspace(0, 1, grid), solver_wrapper="seidel")
    rates = problem.compute_parameterization(0.0, 0.0)[1]
    took = time.perf_counter() - began
    return float(np.sum(2 * np.diff(problem.gridpoints) / (rates[1:] + rates[:-1]))), took


def run_planner(planner, q, move):
    """The duration, the seconds until the first piece, and the seconds that each tick took."""
    planner.reset(q, 0.0)
    began = time.perf_counter()
    last = planner.start([move], 0.0)
    first, ticks, now = time.perf_counter() - began, [], 0.0
    while planner.status.active:
        now += 1 / SETTINGS.rate
        began = time.perf_counter()
        piece = planner.tick(now)
        if piece:
            ticks.append(time.perf_counter() - began)
            last = piece
    return last.stamp + last.times[-1], first, ticks


def ruckig_replans(rng, count):
    """The seconds for each six-joint replan, from random moving states."""
    model, generator, wanted, result = ARM.model, ruckig.Ruckig(6), ruckig.InputParameter(6), ruckig.Trajectory(6)
    wanted.max_velocity, wanted.max_acceleration = model.max_velocity.tolist(), model.max_acceleration.tolist()
    wanted.max_jerk = (20 * model.max_acceleration).tolist()
    for _ in range(count):
        wanted.current_position, wanted.target_position = rng.uniform(model.lower, model.upper, (2, 6)).tolist()
        wanted.current_velocity = (rng.uniform(-0.8, 0.8, 6) * model.max_velocity).tolist()
        began = time.perf_counter()
        generator.calculate(wanted, result)
        yield time.perf_counter() - began


def compare(count, seed):
    warm_up()
    planner, rng = Planner(ARM, SETTINGS), np.random.default_rng(seed)
    ratios, firsts, solves, ticks, replans = [], [], [], [], []
    for q, move in random_moves(count, seed):
        path = joint_path(q, move)
        solves.append(min(run_toppra(path, COARSE_GRID)[1] for _ in range(2)))
        runs = [run_planner(planner, q, move) for _ in range(2)]
        assert planner.status.limited_by, "a joint limit must bind"
        ratios.append(runs[0][0] / run_toppra(path, FINE_GRID)[0])
        firsts.append(min(first for _, first, _ in runs))
        ticks += runs[1][2]
        replans += ruckig_replans(rng, 20)
    first, solve, tick, replan = map(statistics.median, (firsts, solves, ticks, replans))
    rows = [
        (f"Duration of {count} lines and arcs, median", "", "TOPP-RA", statistics.median(ratios)),
        ("The same, worst", "", "TOPP-RA", max(ratios)),
        (
            "Goal to first command",
            f"{1e3 * first:.2f} ms",
            f"TOPP-RA's solve, {1e3 * solve:.1f} ms",
            first / solve,
        ),
        (
            "One tick with its tail",
            f"{1e6 * tick:.0f} µs",
            f"Ruckig's replan, {1e6 * replan:.1f} µs",
            tick / replan,
        ),
    ]
    print("| Work | Planner | Peer | Ratio |\n|---|---|---|---|")
    for work, ours, peer, ratio in rows:
        print(f"| {work} | {ours} | {peer} | {ratio:.3f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200, help="moves to compare")
    parser.add_argument("--events", type=int, default=300, help="events to time across processes; 0 needs no ROS")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.count:
        compare(args.count, args.seed)
    if args.events:
        from planner_latency import report

        print()
        report(args.events)


if __name__ == "__main__":
    main()
