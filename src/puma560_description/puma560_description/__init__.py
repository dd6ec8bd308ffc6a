"""The PUMA 560's models: one Denavit-Hartenberg table each, and the URDF made from it."""

from puma560_description.loading import load_model
from puma560_description.model import Model
from puma560_description.model_file import MODEL_NAMES
from puma560_description.names import JOINT_NAMES
from puma560_description.urdf import robot_description

__all__ = ["JOINT_NAMES", "MODEL_NAMES", "Model", "load_model", "robot_description"]
