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
    allow_trajectory_replacement: false  # true would play each piece from its start, whatever its stamp
    constraints:
      goal_time: 1.0  # the default waits for ever
      # trajectory: a piece that is further than this from the arm is not jumped to. Each is about 2 mm at the tool.
      # goal: what the planner allows a servo. It applies to the end of every piece too.
      joint_1: {trajectory: 0.003, goal: 0.002}
      joint_2: {trajectory: 0.003, goal: 0.002}
      joint_3: {trajectory: 0.004, goal: 0.002}
      joint_4: {trajectory: 0.01, goal: 0.002}
      joint_5: {trajectory: 0.01, goal: 0.002}
      joint_6: {trajectory: 0.01, goal: 0.002}
