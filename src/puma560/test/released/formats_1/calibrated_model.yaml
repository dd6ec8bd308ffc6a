format_version: 1
convention: standard
pedestal: 0.67183
flange: 0.05625
flange_offset: [0.001, -0.002]
base: {position: [0.003, 0.0, -0.001], rpy_deg: [0.5, 0.0, -1.0]}
joints:
  joint_1: {alpha_deg: 90, a: 0, d: 0, range_deg: [-160, 160], max_velocity: 1.0, max_acceleration: 5, max_torque: 80}
  joint_2: {alpha_deg: 0, a: 0.4318, d: 0, range_deg: [-45, 225]}
  joint_3: {alpha_deg: 90, a: 0.0203, d: 0.1254, range_deg: [-45, 225]}
  joint_4: {alpha_deg: 90, a: 0, d: 0.4318, range_deg: [-110, 170]}
  joint_5: {alpha_deg: -90, a: 0, d: 0, range_deg: [-100, 100]}
  joint_6: {alpha_deg: 0, a: 0, d: 0, theta_offset_deg: 10, range_deg: [-266, 266]}
