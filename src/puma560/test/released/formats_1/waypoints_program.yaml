format_version: 1
tool: {position: [0.02, 0, 0.1], rpy_deg: [0, 30, 0]}
knife_length: 0.05
start: {position: [0.5, 0, 0.3], quaternion: [1, 0, 0, 0], seed_deg: [0, 10, 10, 0, 20, 0], shoulder: right, elbow: up}
moves:
  - waypoints: {file: waypoints.csv, columns: "x_mm y_mm z_mm roll pitch yaw", degrees: true, speed: 0.1, blend: 0.005}
