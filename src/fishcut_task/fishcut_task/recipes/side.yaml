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
  length: 0.69
  width: 0.2

hold:           # a clamp that grips the snout; write "hold: none" if nothing stands on the board
  reach: 0.025  # it takes up the board this far from the head end
  height: 0.06

# tissue: tissue.yaml  # figures for the simulated fish; the cutter never reads them

knife:          # the edge lies on the tool's z axis between these, from the flange, and faces the tool's +x
  heel: 0.025
  length: 0.285
  width: 0.012  # from the edge to the blade's back

heights:         # of the edge above the board
  travel: 0.14   # clears every fish
  lowest: 0.004  # the edge never goes lower

speeds:
  travel: 0.75
  descent: 0.2          # downwards, where there can be flesh but no bone
  flesh_fraction: 0.4   # of the descent speed: the most wherever there can be bone
  cut: 0.1              # the most along the backbone
  slice: 0.22           # to and fro along the edge
  acceleration: 5.0

sensing:
  source: wrench
  timeout: 1.0
  # calibration: sensor.yaml

forces:
  flesh: 0.6  # more than this is flesh
  bone: 2.5   # the least with which the edge rides the backbone
  feed: 10    # against the edge, at which the feed stops; if slicing does not relieve it, it is bone
  cut: 24     # the whole force, which the feed is slowed to stay under
  limit: 55   # more than this stops the job
