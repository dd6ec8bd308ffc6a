format_version: 1
obstacles:
  - {name: wall, box: [0.6, 0.02, 0.6], position: [0.65, 0, 0.3], rpy_deg: [0, 0, 5]}
  - {cylinder: {radius: 0.04, length: 0.2}, position: [0.35, 0.4, 0.1], quaternion: [0, 0.6, 0, 0.8], may_touch: tool}
payload:
  - {name: camera, sphere: {radius: 0.02}, position: [0.04, 0, 0.03]}
