# RoboDK's table. Its base frame is at the shoulder, so it has no pedestal, and its last d is the flange.
format_version: 1
convention: modified  # Rx(alpha) Tx(a) Rz(theta) Tz(d), with alpha and a of the link before
pedestal: 0  # m, from base_link up to the table's first frame
flange: 0  # m, from the table's last frame out to the flange
joints:
  joint_1: {alpha_deg: 0,   a: 0,      d: 0,       theta_offset_deg: 0,    range_deg: [-160, 160]}
  joint_2: {alpha_deg: -90, a: 0,      d: 0.1397,  theta_offset_deg: 0,    range_deg: [-180, 70]}
  joint_3: {alpha_deg: 0,   a: 0.4318, d: 0,       theta_offset_deg: -180, range_deg: [-45, 220]}
  joint_4: {alpha_deg: -90, a: 0,      d: 0.4337,  theta_offset_deg: 0,    range_deg: [-150, 150]}
  joint_5: {alpha_deg: 90,  a: 0,      d: 0,       theta_offset_deg: 0,    range_deg: [-100, 100]}
  joint_6: {alpha_deg: -90, a: 0,      d: 0.05588, theta_offset_deg: 180,  range_deg: [-266, 266]}
