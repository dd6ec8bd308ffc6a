"""RoboPlan's and OMPL's RRT-Connect, each followed by its own shortening. Both check collisions with Coal."""

import itertools
import time

import numpy as np
from ompl import base, geometric, util
from roboplan import core, rrt
from scipy.spatial.transform import Rotation

from puma560_description import JOINT_NAMES

STEP = 0.05  # rad between the configurations that they check, which is RoboPlan's default
LINKS = ("pedestal", *(f"link_{number}" for number in range(1, 7)))

util.setLogLevel(util.LogLevel.LOG_ERROR)
util.RNG.setSeed(1)


def roboplan_scene(urdf, scene):
    world = core.Scene("puma560", core.loadUrdfSceneDescriptionFromXml(urdf))
    names = [f"shape_{index}" for index in range(len(scene.obstacles))]
    for name, shape in zip(names, scene.obstacles, strict=True):
        pose = np.eye(4, order="F")
        pose[:3, :3], pose[:3, 3] = Rotation.from_quat(shape.quaternion).as_matrix(), shape.position
        if shape.box:
            world.addBoxGeometry(name, "universe", core.Box(*shape.box), pose, np.ones(4))
        else:
            world.addCylinderGeometry(name, "universe", core.Cylinder(*shape.cylinder), pose, np.ones(4))
    fixed = ["pedestal", *names]
    pairs = [(one, other) for index, one in enumerate(fixed) for other in fixed[:index]]
    world.setCollisions([*pairs, *itertools.pairwise(LINKS)], False)
    return world


def plan_with_roboplan(world, model, start, goals, limit):
    """The seconds until a first path, those with its shortening, and the path. It takes one goal, so each in turn."""
    options = rrt.RRTOptions(max_nodes=10**6, rrt_connect=True, collision_check_step_size=STEP)
    options.max_planning_time = limit / len(goals)
    planner = rrt.RRT(world, options)
    planner.setRngSeed(1)
    shortcutter = core.PathShortcutter(world, core.PathShortcuttingOptions(max_step_size=STEP))
    began = time.perf_counter()
    for goal in goals:
        try:
            path = planner.plan(*(core.JointConfiguration(list(JOINT_NAMES), q) for q in (start, goal)))
        except RuntimeError:
            continue
        found = time.perf_counter() - began
        path = shortcutter.shortcut(path)
        return found, time.perf_counter() - began, np.array(path.positions)
    return None


def plan_with_ompl(world, model, start, goals, limit):
    """The same, with every goal at once. Its checks go to RoboPlan's scene, whose broad phase beats plain Pinocchio."""
    space, bounds = base.RealVectorStateSpace(6), base.RealVectorBounds(6)
    for joint in range(6):
        bounds.setLow(joint, model.lower[joint])
        bounds.setHigh(joint, model.upper[joint])
    space.setBounds(bounds)
    setup = geometric.SimpleSetup(space)
    setup.setStateValidityChecker(lambda state: not world.hasCollisions(np.array(state[0:6])))
    information = setup.getSpaceInformation()
    information.setStateValidityCheckingResolution(STEP / space.getMaximumExtent())

    def state_of(q):
        state = space.allocState()
        state[0:6] = q.tolist()
        return state

    targets = base.GoalStates(information)
    for goal in goals:
        targets.addState(state_of(goal))
    setup.setStartState(state_of(start))
    setup.setGoal(targets)
    setup.setPlanner(geometric.RRTConnect(information))
    setup.setup()
    began = time.perf_counter()
    setup.solve(limit)
    found = time.perf_counter() - began
    if not setup.haveExactSolutionPath():
        return None
    setup.simplifySolution()
    shortened = time.perf_counter() - began
    return found, shortened, np.array([state[0:6] for state in setup.getSolutionPath().getStates()])
