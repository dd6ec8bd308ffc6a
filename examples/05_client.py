"""Ask for joint angles, and send the arm there. 02_service_client.py does the same with rclpy alone.

./puma560 up
./puma560 exec python examples/05_client.py    # in a second terminal
"""

from puma560_client import Arm
from puma560_kinematics import pose_from
from puma560_planner import JointMove

with Arm() as arm:
    arm.move(JointMove(arm.ik(pose_from(position=(0.5, 0.1, 0.35), quaternion=(1, 0, 0, 0)))[0]))
    print("The tool is at", arm.pose[:3, 3].round(3))
