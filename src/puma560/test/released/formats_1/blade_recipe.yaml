format_version: 1
job: portions
model: paul
strategy: follow
board: {position: [0.89, -0.33, 0.61], yaw_deg: 90}
stations: [0.05, 0.11, 0.17, 0.22, 0.31]
knife: {heel: 0.03, length: 0.28}
heights: {travel: 0.08, lowest: 0.005}
speeds: {travel: 0.5, descent: 0.12, flesh_fraction: 0.2, cut: 0.05, acceleration: 3.0}
sensing: {source: wrench, timeout: 0.5}
forces: {flesh: 0.7, bone: 2.6, limit: 50}
