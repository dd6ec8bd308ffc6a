# The calibration that `--calibration simulated` names. Copy it for a real arm, and measure every number on that arm.
format_version: 1

# For a real arm, name the model whose angles this file gives. Any other is then refused.
# model: corke

# The controller starts this HAL file and ends it again. Without the key it joins a HAL that is already running.
hal_file: simulated.hal

# The fraction of the model's joint speed limits that may be used.
speed_scale: 0.25

# Motor angle m = sign * urad_per_count * 1e-6 * (counts - zero_counts).
# The scales and signs are those of the Trident TRC004 driver.
joints:
  joint_1: {urad_per_count: 100.35, sign: 1, zero_counts: 0}
  joint_2: {urad_per_count: 73.156, sign: -1, zero_counts: 0}
  joint_3: {urad_per_count: 117.0, sign: 1, zero_counts: 0}
  joint_4: {urad_per_count: 82.663, sign: -1, zero_counts: 0}
  joint_5: {urad_per_count: 87.376, sign: -1, zero_counts: 0}
  joint_6: {urad_per_count: 81.885, sign: -1, zero_counts: 0}

# (q4, q5, q6) = wrist_coupling * (m4, m5, m6). Sources differ on the sign of the m4 term in q6.
wrist_coupling:
  - [1, 0, 0]
  - [-0.0139037, 1, 0]
  - [0.0130401, -0.180556, 1]
