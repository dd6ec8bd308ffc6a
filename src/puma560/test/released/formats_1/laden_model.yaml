format_version: 1
convention: standard
pedestal: 0.67183
flange: 0.05625
payload: {mass: 2.5, center_of_mass: [0.01, -0.02, 0.08], inertia: [0.004, 0.005, 0.003]}
joints:
  joint_1: {alpha_deg: 90, a: 0, d: 0, range_deg: [-160, 160], max_acceleration: 7}
  joint_2: {alpha_deg: 0, a: 0.4318, d: 0, range_deg: [-45, 225]}
  joint_3: {alpha_deg: 90, a: 0.0203, d: 0.1254, range_deg: [-45, 225]}
  joint_4: {alpha_deg: 90, a: 0, d: 0.4318, range_deg: [-110, 170]}
  joint_5: {alpha_deg: -90, a: 0, d: 0, range_deg: [-100, 100]}
  joint_6: {alpha_deg: 0, a: 0, d: 0, range_deg: [-266, 266]}
