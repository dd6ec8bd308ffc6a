obstacles:
  - {name: post, cylinder: {radius: 0.05, length: 1.6}, position: [-0.17, -0.45, 0.8]}
