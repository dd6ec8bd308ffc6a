# Takes the upper fillet off a whole fish 250 to 650 mm long, which lies on its side with its head at the head end.
# Every value but the job and the board is the default. Metres, seconds and newtons, unless a key ends in _deg.
format_version: 1
job: side
model: kang
strategy: follow

# Without home_deg, home is before the board's head end at the travel height, with the edge down.
board:
  position: [0.88, -0.32, 0.60]  # the head end of the board's top face, in base_link
  yaw_deg: 90                    # from the x axis of base_link to the direction from head to tail

knife:          # the edge lies on the tool's z axis between these, from the flange, and faces the tool's +x
  heel: 0.025
  length: 0.285

heights:         # of the edge above the board
  travel: 0.14   # clears every fish
  lowest: 0.004  # the edge never goes lower

speeds:
  travel: 0.75
  descent: 0.2          # downwards, where there can be flesh but no bone
  flesh_fraction: 0.4   # of the descent speed, wherever there can be bone; the job goes slower if the force limit needs it
  cut: 0.1              # along the backbone
  acceleration: 5.0

sensing:
  source: wrench
  timeout: 1.0
  # calibration: sensor.yaml

forces:
  flesh: 0.6  # more than this is flesh
  bone: 2.5   # the least with which the edge rides the backbone
  limit: 55   # more than this stops the job
