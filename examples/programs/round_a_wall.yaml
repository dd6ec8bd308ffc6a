# A travel finds its own way over a wall, and the knife then cuts into a loaf that it may touch.
knife_length: 0.15
start: {joints_deg: [-40, 10, 10, 0, -20, 0]}
obstacles:
  - {name: wall, box: [0.6, 0.02, 0.6], position: [0.65, 0, 0.3]}
  - {name: loaf, cylinder: {radius: 0.04, length: 0.2}, position: [0.35, 0.4, 0.14], rpy_deg: [0, 90, 0], may_touch: tool}
moves:
  - travel: {position: [0.35, 0.4, 0.2], rpy_deg: [180, 0, 90]}
  - line: {position: [0.35, 0.4, 0.11], speed: 0.05}
  - travel: {joints_deg: [-40, 10, 10, 0, -20, 0]}
