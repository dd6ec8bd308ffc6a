format_version: 1
start: {joints_deg: [-40, 10, 10, 0, -20, 0]}
defaults: {travel_timeout: 60, travel_clearance: 0.02}
obstacles:
  - {name: wall, box: [0.6, 0.02, 0.6], position: [0.65, 0, 0.3]}
payload:
  - {sphere: {radius: 0.02}, position: [0.04, 0, 0.03]}
moves:
  - travel: {position: [0.35, 0.4, 0.2], rpy_deg: [180, 0, 90], speed: 2}
  - travel: {joints: [-0.7, 0.2, 0.2, 0, 0, 0]}
