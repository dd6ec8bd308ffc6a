# Both fillets: cuts as side.yaml does, goes home, waits until the fish has been turned over, and cuts again.
# The other keys and their defaults are those of side.yaml.
format_version: 1
job: side
sides: 2

board:
  position: [0.88, -0.32, 0.60]
  yaw_deg: 90

knife:
  width: 0.012
