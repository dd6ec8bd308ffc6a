# The method as Kang published it: a sensor that only says air, flesh or bone, and a cut that only steps up.
format_version: 1
strategy: step

board:
  position: [0.44, 0.42, 0.10]
  yaw_deg: 180

stations: [0.06, 0.14, 0.22, 0.30, 0.38]

sensing:
  source: contact
