# For ros2_control's own controller manager, which `ros2_control:=true` starts. A `params_file` overrides any of it.
/**/controller_manager:
  ros__parameters:
    update_rate: 500
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    joint_trajectory_controller:
      type: joint_trajectory_controller/JointTrajectoryController

/**/joint_state_broadcaster:
  ros__parameters:
    update_rate: 250  # each Python node that listens pays for every message

/**/joint_trajectory_controller:
  ros__parameters:
    joints: [joint_1, joint_2, joint_3, joint_4, joint_5, joint_6]
    command_interfaces: [position]
    state_interfaces: [position, velocity]
    constraints:
      goal_time: 1.0  # the default waits for ever
      joint_1: {goal: 0.001}
      joint_2: {goal: 0.001}
      joint_3: {goal: 0.001}
      joint_4: {goal: 0.001}
      joint_5: {goal: 0.001}
      joint_6: {goal: 0.001}
