format_version: 1
model: model.yaml
knife_length: 0.02
rate: 100
floor: 0.05
keep_out:
  - {lower: [-0.9, -0.9, 0], upper: [-0.6, -0.6, 0.3]}
defaults: {speed: 0.3, acceleration: 1.5, angular_speed: 1, angular_acceleration: 5, joint_speed: 0.8, joint_acceleration: 3}
start: {joints_deg: [0, 10, 10, 0, 20, 0]}
moves:
  - line: {position: [0.45, 0.1, 0.25], quaternion: [1, 0, 0, 0], speed: 0.2, acceleration: 1, blend: 0.01}
  - arc: {via: [0.5, 0.15, 0.25], position: [0.45, 0.2, 0.25], orientation_tolerance: 0.01}
  - semicircle_up: {position: [0.45, 0.3, 0.25], rpy_deg: [180, 0, 20], angular_speed: 0.5, angular_acceleration: 2}
  - line: {position: [0.45, 0.3, 0.3], rpy_deg: [180, 0, 0], independent: true}
  - joint: {joints: [0.1, 0, 0, 0, 0, 0]}
