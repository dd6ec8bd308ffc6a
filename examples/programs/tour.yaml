# One move of each kind.
model: kang
start: {joints_deg: [0, 10, 10, 0, 20, 0]}
moves:
  - line: {position: [0.45, 0.1, 0.25], quaternion: [1, 0, 0, 0], speed: 0.2}
  - arc: {via: [0.5, 0.15, 0.25], position: [0.45, 0.2, 0.25]}
  - semicircle_up: {position: [0.45, 0.3, 0.25]}
  - joint: {joints_deg: [0, 0, 0, 0, 0, 0]}
