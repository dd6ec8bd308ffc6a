"""One arm's whole configuration, as the parameters of MoveIt's nodes or as files."""

from __future__ import annotations

from dataclasses import dataclass
from xml.etree import ElementTree

import yaml

from puma560_description import Model, load_model, robot_description
from puma560_description.names import Names
from puma560_moveit_config import settings
from puma560_moveit_config.settings import Settings
from puma560_moveit_config.srdf import semantic_description


@dataclass(frozen=True)
class Config:
    robot: str
    urdf: str
    srdf: str
    joint_limits: Settings
    kinematics: Settings
    controllers: Settings
    ompl_planning: Settings

    def client_parameters(self) -> Settings:
        """For a node that loads the robot, as RViz does."""
        return {
            "robot_description": self.urdf,
            "robot_description_semantic": self.srdf,
            "robot_description_kinematics": self.kinematics,
            "robot_description_planning": self.joint_limits,
        }

    def move_group_parameters(self) -> Settings:
        pipelines = {"planning_pipelines": ["ompl"], "default_planning_pipeline": "ompl", "ompl": self.ompl_planning}
        # Not the URDF, whose topic is robot_state_publisher's.
        topics = ("robot_description_semantic", "planning_scene", "geometry_updates", "state_updates")
        published = {f"publish_{topic}": True for topic in (*topics, "transforms_updates")}
        return self.client_parameters() | self.controllers | pipelines | published

    def files(self) -> dict[str, str]:
        """Each file's text, by the name under which `moveit_configs_utils` looks for it."""
        tables = {
            "joint_limits.yaml": self.joint_limits,
            "kinematics.yaml": self.kinematics,
            "moveit_controllers.yaml": self.controllers,
            "ompl_planning.yaml": self.ompl_planning,
        }
        descriptions = {f"{self.robot}.urdf": self.urdf, f"{self.robot}.srdf": self.srdf}
        return descriptions | {name: yaml.safe_dump(table, sort_keys=False) for name, table in tables.items()}


def make_config(
    model: str | Model, *, tf_prefix: str = "", knife_length: float = 0.0, knife_heel: float = 0.0
) -> Config:
    """The arguments are those of `robot_description`, and so are the errors."""
    model = load_model(model)
    urdf = robot_description(model, tf_prefix=tf_prefix, knife_length=knife_length, knife_heel=knife_heel)
    robot = ElementTree.fromstring(urdf).attrib["name"]
    names = Names(tf_prefix)
    return Config(
        robot=robot,
        urdf=urdf,
        srdf=semantic_description(model, robot, names, knife_length, knife_heel),
        joint_limits=settings.joint_limits(model, names.joints),
        kinematics=settings.kinematics(),
        controllers=settings.controllers(names.joints),
        ompl_planning=settings.ompl_planning(model),
    )
