# The table and joint ranges of P. Corke's Robotics Toolbox.
format_version: 1
convention: standard  # Rz(theta) Tz(d) Tx(a) Rx(alpha)
pedestal: 0.67183  # m, from base_link up to the table's first frame
flange: 0.05625  # m, from the table's last frame out to the flange
joints:
  joint_1: {alpha_deg: 90,  a: 0,      d: 0,       range_deg: [-160, 160]}
  joint_2: {alpha_deg: 0,   a: 0.4318, d: 0,       range_deg: [-45, 225]}
  joint_3: {alpha_deg: -90, a: 0.0203, d: 0.15005, range_deg: [-225, 45]}
  joint_4: {alpha_deg: 90,  a: 0,      d: 0.4318,  range_deg: [-110, 170]}
  joint_5: {alpha_deg: -90, a: 0,      d: 0,       range_deg: [-100, 100]}
  joint_6: {alpha_deg: 0,   a: 0,      d: 0,       range_deg: [-266, 266]}
