format_version: 1
model: model.yaml
home_deg: [0, 5, 0, 0, 0, 0]
strategy: follow
board: {position: [0.44, 0.42, 0.10], yaw_deg: 180}
stations: [0.18, 0.30]
knife: {length: 0.14, tilt_deg: [0, 5]}
heights: {travel: 0.08, lowest: 0.01}
speeds: {travel: 0.3, descent: 0.08, flesh_fraction: 0.15, cut: 0.05, acceleration: 1.5}
sensing: {source: wrench, timeout: 0.5}
forces: {flesh: 0.9, bone: 1.6, limit: 40}
