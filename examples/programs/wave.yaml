# A tilted tool starts at a pose, and follows the points of a table without stopping.
tool: {position: [0, 0, 0.1], rpy_deg: [0, 30, 0]}
knife_length: 0.05
start: {position: [0.5, -0.12, 0.25], rpy_deg: [180, 0, 0], elbow: up}
moves:
  - waypoints: {file: wave.csv, speed: 0.1, blend: 0.005}
