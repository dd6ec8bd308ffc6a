# A square with rounded corners, round a post, from home and through the wrist singularity.
keep_out:
  - {lower: [0.43, -0.02, 0.0], upper: [0.47, 0.02, 0.3]}
defaults: {speed: 0.2}
moves:
  - line: {position: [0.55, -0.1, 0.2], blend: 0.03}
  - line: {position: [0.55, 0.1, 0.2], blend: 0.03}
  - line: {position: [0.35, 0.1, 0.2], blend: 0.03}
  - line: {position: [0.35, -0.1, 0.2], blend: 0.03}
  - line: {position: [0.45, -0.1, 0.2]}
