"""A running PUMA 560 as one Python object. Start from `Arm`."""

from puma560_client.arm import Arm, Touch
from puma560_client.goal import MoveFailed
from puma560_client.motion import Motion

__all__ = ["Arm", "Motion", "MoveFailed", "Touch"]
