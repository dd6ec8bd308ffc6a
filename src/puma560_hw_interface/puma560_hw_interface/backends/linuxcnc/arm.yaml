# A calibration to copy for a real arm. Check every number on that arm. As it stands, it suits rehearsal.hal.
format_version: 1

# The model whose angles this file gives. Any other is refused.
model: paul

# The fraction of the model's joint speed limits that may be used.
speed_scale: 0.05

# Motor angle m = sign * urad_per_count * 1e-6 * (counts - zero_counts). The signs depend on your wiring.
# Each scale is 2 pi / (gear ratio * counts_per_index), with the gear ratios of the Robotics Toolbox. The Trident TRC004
# driver has 73.156 for joint 2, from a ratio of 107.36, and 81.885 for joint 6, from an encoder of 1000 counts.
joints:
  joint_1: {urad_per_count: 100.35, sign: 1, zero_counts: 0}
  joint_2: {urad_per_count: 72.847, sign: -1, zero_counts: 0}
  joint_3: {urad_per_count: 116.99, sign: 1, zero_counts: 0}
  joint_4: {urad_per_count: 82.634, sign: -1, zero_counts: 0}
  joint_5: {urad_per_count: 87.360, sign: -1, zero_counts: 0}
  joint_6: {urad_per_count: 163.87, sign: -1, zero_counts: 0}

# (q4, q5, q6) = wrist_coupling * (m4, m5, m6), from that driver. Sources differ on the sign of the m4 term in q6.
wrist_coupling:
  - [1, 0, 0]
  - [-0.0139037, 1, 0]
  - [0.0130401, -0.180556, 1]

homing:
  # The angles at which each joint stands on its mark: here the arm points straight up.
  marks_deg: [0, -90, 90, 0, 0, 0]
  # Counts for a turn of the motor, as in the tables of the retrofit HaoguangYang/PUMA500_QNX_Hack-in.
  counts_per_index: [1000, 800, 1000, 1000, 1000, 500]
  # What 'puma560 calibrate homing' has written.
  # table: homing.yaml
