# Kang's method with a flat blade: cuts down at each station, then along the bone, so that portions come free.
# The keys and their defaults are those of side.yaml.
format_version: 1
job: portions

board:
  position: [0.88, -0.32, 0.60]
  yaw_deg: 90

knife:
  width: 0.012

# Those that land on the skull or past the tail are skipped.
stations: [0.08, 0.13, 0.18, 0.23, 0.28, 0.33, 0.38, 0.43, 0.48, 0.53, 0.58, 0.63, 0.68]
