# The knife leans into the thin flesh at the tail, and straightens as it cuts towards the thick head.
format_version: 1

board:
  position: [0.44, 0.42, 0.10]
  yaw_deg: 180

stations: [0.06, 0.14, 0.22, 0.30, 0.38]

knife:
  length: 0.15
  tilt_deg: [10, 15, 20, 25, 30]  # one for each station
