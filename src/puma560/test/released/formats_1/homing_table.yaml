format_version: 1
joints:
  joint_1:
    index: 10
    first: -750
    step: 500
    readings: [100, 180, 250, 330.5]
  joint_2:
    index: 20
    first: -750
    step: 500
    readings: [4.2, 4.1, 4.05, 3.9]
  joint_3:
    index: 30
    first: -750
    step: 500
    readings: [100, 180, 250, 330.5]
  joint_4:
    index: 40
    first: -750
    step: 500
    readings: [4.2, 4.1, 4.05, 3.9]
  joint_5:
    index: 50
    first: -750
    step: 500
    readings: [100, 180, 250, 330.5]
  joint_6:
    index: 60
    first: -750
    step: 500
    readings: [4.2, 4.1, 4.05, 3.9]
