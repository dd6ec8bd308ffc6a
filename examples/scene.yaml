# For `./puma560 up --scene examples/scene.yaml`. Metres; obstacles are in base_link, and the payload in tool0.
format_version: 1
obstacles:
  - {name: wall, box: [0.5, 0.02, 0.6], position: [0.65, 0.15, 0.3]}
  - {name: post, cylinder: {radius: 0.04, length: 1.2}, position: [0.2, -0.75, 0.6]}
payload:
  - {name: camera, box: [0.04, 0.04, 0.03], position: [0.045, 0, 0.02]}
