format_version: 1
job: side
sides: 2

board:
  position: [0.88, -0.32, 0.60]
  yaw_deg: 90

knife:
  width: 0.012
