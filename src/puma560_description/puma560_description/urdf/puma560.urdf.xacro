<?xml version="1.0"?>
<!-- The arm by itself, rooted at base_link. To place it in a cell, call the macro from your own file. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="puma560">
  <xacro:arg name="model" default="kang"/>
  <xacro:arg name="tf_prefix" default=""/>
  <xacro:arg name="knife_length" default="0"/>
  <xacro:arg name="knife_heel" default="0"/>
  <xacro:arg name="hardware_plugin" default="mock_components/GenericSystem"/>

  <xacro:include filename="puma560_macro.xacro"/>

  <xacro:puma560 model="$(arg model)" tf_prefix="$(arg tf_prefix)" knife_length="$(arg knife_length)"
                 knife_heel="$(arg knife_heel)" hardware_plugin="$(arg hardware_plugin)">
    <origin/>
  </xacro:puma560>
</robot>
