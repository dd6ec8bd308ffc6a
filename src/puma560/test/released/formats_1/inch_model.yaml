format_version: 1
convention: standard
length_unit: in
pedestal: 26.45
flange: 2.2
flange_offset: [0.1, -0.2]
base: {position: [0.5, 0, -0.25]}
payload: {mass: 0, center_of_mass: [0, 1, 4]}
joints:
  joint_1: {alpha_deg: 90, a: 0, d: 1, range_deg: [-160, 160]}
  joint_2: {alpha_deg: 0, a: 17, d: 2, range_deg: [-45, 225]}
  joint_3: {alpha_deg: -90, a: 0.8, d: 3.9, range_deg: [-225, 45]}
  joint_4: {alpha_deg: 90, a: 0, d: 17, range_deg: [-110, 170]}
  joint_5: {alpha_deg: -90, a: 0, d: 0, range_deg: [-100, 100]}
  joint_6: {alpha_deg: 0, a: 0, d: 0.5, range_deg: [-266, 266]}
