# A slit along the bone of a headless fish 400 to 600 mm long and up to 130 mm high, between 60 mm and 380 mm.
# Metres, seconds and newtons, unless a key ends in _deg.
format_version: 1
model: kang
strategy: follow

board:
  position: [0.44, 0.42, 0.10]  # the head end of the board's top face, in base_link
  yaw_deg: 180                  # from the x axis of base_link to the direction from head to tail

stations: [0.06, 0.14, 0.22, 0.30, 0.38]  # where to probe for bone, along the board

knife:
  length: 0.15
  tilt_deg: 0

heights:         # of the knife's tip above the board
  travel: 0.16   # clears every fish
  lowest: 0.006  # where a probe that finds no bone stops

speeds:
  travel: 0.25
  descent: 0.1          # towards the fish
  flesh_fraction: 0.12  # of the descent speed, once in flesh
  cut: 0.04
  acceleration: 2.0

sensing:
  source: wrench
  timeout: 1.0

forces:
  flesh: 0.8  # more than this is flesh
  bone: 1.5   # this much upward force beyond the flesh's drag is bone
  limit: 45   # more than this stops the job
