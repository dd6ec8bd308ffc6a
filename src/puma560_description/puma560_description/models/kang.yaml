# The table of C.-G. Kang, "Online Trajectory Planning for a PUMA Robot" (2007). At q = 0 the tool points down.
# This arm is the mirror image of craig, paul and corke: its elbow offset lies on the other side.
# No joint ranges are published with it; these are derived from paul's.
format_version: 1
convention: standard  # Rz(theta) Tz(d) Tx(a) Rx(alpha)
pedestal: 0.67183  # m, from base_link up to the table's first frame
flange: 0.05625  # m, from the table's last frame out to the flange
joints:
  joint_1: {alpha_deg: 90,  a: 0,      d: 0,      range_deg: [-160, 160]}
  joint_2: {alpha_deg: 0,   a: 0.4318, d: 0,      range_deg: [-45, 225]}
  joint_3: {alpha_deg: 90,  a: 0.0203, d: 0.1254, range_deg: [-45, 225]}
  joint_4: {alpha_deg: 90,  a: 0,      d: 0.4318, range_deg: [-110, 170]}
  joint_5: {alpha_deg: -90, a: 0,      d: 0,      range_deg: [-100, 100]}
  joint_6: {alpha_deg: 0,   a: 0,      d: 0,      range_deg: [-266, 266]}
