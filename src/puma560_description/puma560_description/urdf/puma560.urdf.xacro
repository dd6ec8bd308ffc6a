<?xml version="1.0"?>
<!-- The arm by itself, rooted at base_link. To place it in a cell, call the macro from your own file. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="puma560">
  <xacro:arg name="model" default="kang"/>
  <xacro:arg name="tf_prefix" default=""/>
  <xacro:arg name="knife_length" default="0"/>
  <xacro:arg name="knife_heel" default="0"/>
  <xacro:arg name="hardware_plugin" default="mock_components/GenericSystem"/>
  <!-- A YAML file with the keys hardware_parameters and initial_positions, either of which may be left out. -->
  <xacro:arg name="hardware_file" default=""/>
  <xacro:arg name="ros2_control" default="true"/>

  <xacro:include filename="puma560_macro.xacro"/>

  <xacro:property name="hardware_file" value="$(arg hardware_file)"/>
  <xacro:property name="hardware" value="${xacro.load_yaml(hardware_file) if hardware_file else dict()}"/>

  <xacro:puma560 model="$(arg model)" tf_prefix="$(arg tf_prefix)" knife_length="$(arg knife_length)"
                 knife_heel="$(arg knife_heel)" hardware_plugin="$(arg hardware_plugin)"
                 hardware_parameters="${hardware.get('hardware_parameters', dict())}"
                 initial_positions="${hardware.get('initial_positions', [0.0] * 6)}"
                 ros2_control="$(arg ros2_control)" industrial_frames="true">
    <origin/>
  </xacro:puma560>
</robot>
