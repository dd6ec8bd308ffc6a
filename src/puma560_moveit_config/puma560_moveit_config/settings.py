"""The contents of MoveIt's YAML files: limits, kinematics, controllers and the planning pipeline."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from puma560_description import Model
from puma560_moveit_config.srdf import GROUP

Settings = dict[str, Any]

_CONTROLLER = "joint_trajectory_controller"
_DEFAULT_SCALING = 0.1  # nothing in MoveIt limits the knife's speed, so a client has to ask for more
_CHECK_STEP = 0.02  # rad, summed over the joints, between two collision checks of a path
_CORNER_CUT = 0.01  # rad by which timing may leave the path that was checked
_POINT_PERIOD = 0.02  # s
_PLANNERS = ("RRTConnect", "RRTstar", "PRM")


def joint_limits(model: Model, joints: Sequence[str]) -> Settings:
    """The ranges are in the URDF, which has no place for accelerations."""
    limits = zip(joints, model.max_velocity.tolist(), model.max_acceleration.tolist(), strict=True)
    return {
        "default_velocity_scaling_factor": _DEFAULT_SCALING,
        "default_acceleration_scaling_factor": _DEFAULT_SCALING,
        "joint_limits": {
            joint: {
                "has_velocity_limits": True,
                "max_velocity": velocity,
                "has_acceleration_limits": True,
                "max_acceleration": acceleration,
            }
            for joint, velocity, acceleration in limits
        },
    }


def kinematics() -> Settings:
    return {
        GROUP: {"kinematics_solver": "kdl_kinematics_plugin/KDLKinematicsPlugin", "kinematics_solver_timeout": 0.05}
    }


def controllers(joints: Sequence[str]) -> Settings:
    return {
        "moveit_controller_manager": "moveit_simple_controller_manager/MoveItSimpleControllerManager",
        "moveit_manage_controllers": False,
        "moveit_simple_controller_manager": {
            "controller_names": [_CONTROLLER],
            _CONTROLLER: {
                "type": "FollowJointTrajectory",
                "action_ns": "follow_joint_trajectory",
                "joints": list(joints),
                "default": True,
            },
        },
    }


def ompl_planning(model: Model) -> Settings:
    before = ("ResolveConstraintFrames", "ValidateWorkspaceBounds", "CheckStartStateBounds", "CheckStartStateCollision")
    after = ("AddTimeOptimalParameterization", "ValidateSolution", "DisplayMotionPath")
    return {
        "planning_plugins": ["ompl_interface/OMPLPlanner"],
        "request_adapters": [f"default_planning_request_adapters/{name}" for name in before],
        "response_adapters": [f"default_planning_response_adapters/{name}" for name in after],
        "totg": {"path_tolerance": _CORNER_CUT, "resample_dt": _POINT_PERIOD},
        "planner_configs": {name: {"type": f"geometric::{name}"} for name in _PLANNERS},
        GROUP: {
            "default_planner_config": _PLANNERS[0],
            "planner_configs": list(_PLANNERS),
            "longest_valid_segment_fraction": _CHECK_STEP / float((model.upper - model.lower).sum()),
        },
    }
