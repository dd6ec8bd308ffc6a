# The knife leans further as it goes from the tail to the head, so that its edge slices down through the thick part.
format_version: 1

board:
  position: [0.0, 0.48, 0.10]
  yaw_deg: 90

stations: [0.06, 0.14, 0.22, 0.30, 0.38]

knife:
  length: 0.15
  tilt_deg: [25, 20, 15, 10, 5]  # one for each station
