# A line that passes 1° from the wrist singularity. There and back with the pose exact, it slows while joint 4 swings
# round. The third time the orientation may give way by 0.05 rad, and it keeps its speed.
start: {joints_deg: [-8, 10, 56, 45, 10, -49]}
defaults: {speed: 0.3}
moves:
  - line: {position: [0.8494, -0.2454, 0.5563], rpy_deg: [180, -59, 0]}
  - line: {position: [0.8494, -0.0054, 0.5563]}
  - line: {position: [0.8494, -0.2454, 0.5563]}
  - line: {position: [0.8494, -0.0054, 0.5563], orientation_tolerance: 0.05}
