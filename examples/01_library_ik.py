"""Inverse kinematics from Python. Needs no ROS.

./puma560 exec python examples/01_library_ik.py
"""

import numpy as np

from puma560_kinematics import Puma560, pose_from

np.set_printoptions(precision=3, suppress=True)

arm = Puma560.load("kang", knife_length=0.1)
pose = pose_from(position=[0.55, 0.1, 0.3], rpy=np.radians([180, -20, 0]))

print("All eight branches, in degrees:")
for solution in arm.ik(pose, respect_limits=False):
    print(f"  {solution.label:18}{np.degrees(solution.q)}", *solution.out_of_range)

# Usually you want the solution nearest to where the arm is.
now = np.radians([20, 30, 0, 0, 10, 0])
q = arm.ik(pose, seed=now)[0].q
print("Nearest:", np.degrees(q))
print(f"It misses the pose by {np.abs(arm.fk(q) - pose).max():.0e}")

print("Joint rates that lower the tip at 0.1 m/s:", arm.joint_rates(q, [0, 0, -0.1, 0, 0, 0]).qd)
print(f"The wrist is {np.degrees(arm.singularities(q).wrist.distance):.1f} degrees from its singularity")

# An empty answer says why.
print("At x = 1.5 m,", arm.ik(pose_from(position=[1.5, 0, 0.5])).failure)

# Many poses at once: how far along x can the tip reach in this orientation, ranges aside?
xs = np.linspace(0.3, 1.2, 9001)
_, valid = arm.ik_batch(pose_from(position=[[x, 0.1, 0.3] for x in xs], matrix=pose[:3, :3]))
print(f"The reach ends at x = {xs[valid.any(axis=1)].max():.4f} m")
