<?xml version="1.0"?>
<!--
  Shapes and masses, given in a casting's own frame and written out in its link's frame.

  Every casting has its z axis on its link's joint, so three numbers place it. These macros read them from `frame`:
    z    how far along the joint's axis its origin lies
    yaw  where its x axis points
    up   1 if its z axis is the link's, and -1 if it is turned over
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="puma560_colours" value="${dict(paint='0.87 0.85 0.78 1', cover='0.16 0.33 0.55 1',
                                                       trim='0.17 0.18 0.2 1', steel='0.68 0.7 0.73 1',
                                                       blade='0.93 0.95 0.98 1')}"/>

  <!-- Boxes, cylinders and diagonal inertias are the same when turned over, so `up` needs no roll. -->
  <xacro:macro name="puma560_origin" params="x y z yaw:=0 pitch:=0">
    <origin xyz="${'%.6f %.6f %.6f' % (x * cos(frame.yaw) - frame.up * y * sin(frame.yaw),
                                      x * sin(frame.yaw) + frame.up * y * cos(frame.yaw),
                                      frame.z + frame.up * z)}"
            rpy="0 ${frame.up * pitch} ${frame.yaw + frame.up * yaw}"/>
  </xacro:macro>

  <!-- A shape with a colour is for the eye; one without is for collision checks. -->
  <xacro:macro name="puma560_shape" params="colour x y z yaw pitch *primitive">
    <xacro:element xacro:name="${'visual' if colour else 'collision'}">
      <xacro:puma560_origin x="${x}" y="${y}" z="${z}" yaw="${yaw}" pitch="${pitch}"/>
      <geometry><xacro:insert_block name="primitive"/></geometry>
      <xacro:if value="${colour != ''}">
        <material name="puma560_${colour}"><color rgba="${puma560_colours[colour]}"/></material>
      </xacro:if>
    </xacro:element>
  </xacro:macro>

  <!-- A box with its centre at x, y, z. -->
  <xacro:macro name="puma560_box" params="dx dy dz x:=0 y:=0 z:=0 yaw:=0 pitch:=0 colour:=''">
    <xacro:puma560_shape colour="${colour}" x="${x}" y="${y}" z="${z}" yaw="${yaw}" pitch="${pitch}">
      <box size="${'%.6f %.6f %.6f' % (dx, dy, dz)}"/>
    </xacro:puma560_shape>
  </xacro:macro>

  <!-- A cylinder that runs from `start` to `end` along one axis. -->
  <xacro:macro name="puma560_cylinder" params="radius start end axis:=z x:=0 y:=0 z:=0 colour:=''">
    <xacro:puma560_shape colour="${colour}"
                         x="${(start + end) / 2 if axis == 'x' else x}"
                         y="${(start + end) / 2 if axis == 'y' else y}"
                         z="${(start + end) / 2 if axis == 'z' else z}"
                         yaw="${pi / 2 if axis == 'y' else 0}" pitch="${0 if axis == 'z' else pi / 2}">
      <cylinder radius="${radius}" length="${'%.6f' % fabs(end - start)}"/>
    </xacro:puma560_shape>
  </xacro:macro>

  <!--
    The outline that both arm castings share, from z = `start` to `end`: a tail with round corners that reaches `tail`
    behind x = 0, and flanks that taper from the radius `root` there to a nose of radius `nose` at x = `length`.
    Each flank is a box as deep as the nose is wide, so `root` may be up to twice `nose`.
  -->
  <xacro:macro name="puma560_tapered_arm" params="tail root nose length start end colour y:=0">
    <xacro:property name="corner" value="${0.45 * root}"/>
    <xacro:property name="slope" value="${asin(min(0.5, (root - nose) / length))}"/>
    <xacro:property name="flank_x" value="${length / 2 + (root - nose) / 2 * sin(slope)}"/>
    <xacro:property name="flank_y" value="${(root - nose) / 2 * cos(slope)}"/>
    <xacro:property name="z" value="${(start + end) / 2}"/>
    <xacro:property name="dz" value="${end - start}"/>
    <xacro:puma560_box colour="${colour}" dx="${tail - corner}" dy="${2 * root}" dz="${dz}" x="${(corner - tail) / 2}" y="${y}" z="${z}"/>
    <xacro:puma560_box colour="${colour}" dx="${corner}" dy="${2 * (root - corner)}" dz="${dz}" x="${corner / 2 - tail}" y="${y}" z="${z}"/>
    <xacro:puma560_cylinder colour="${colour}" radius="${corner}" start="${start}" end="${end}" x="${corner - tail}" y="${y + root - corner}"/>
    <xacro:puma560_cylinder colour="${colour}" radius="${corner}" start="${start}" end="${end}" x="${corner - tail}" y="${y - root + corner}"/>
    <xacro:puma560_cylinder colour="${colour}" radius="${root}" start="${start}" end="${end}" y="${y}"/>
    <xacro:puma560_box colour="${colour}" dx="${length * cos(slope)}" dy="${2 * nose}" dz="${dz}" x="${flank_x}" y="${y + flank_y}" z="${z}" yaw="${-slope}"/>
    <xacro:puma560_box colour="${colour}" dx="${length * cos(slope)}" dy="${2 * nose}" dz="${dz}" x="${flank_x}" y="${y - flank_y}" z="${z}" yaw="${slope}"/>
    <xacro:puma560_cylinder colour="${colour}" radius="${nose}" start="${start}" end="${end}" x="${length}" y="${y}"/>
  </xacro:macro>

  <!-- `body` has the form of an entry of `bodies` in physical.yaml. `hand` is -1 for its mirror image. -->
  <xacro:macro name="puma560_inertial" params="body hand:=1">
    <inertial>
      <xacro:puma560_origin x="${body.centre[0]}" y="${hand * body.centre[1]}" z="${body.centre[2]}"/>
      <mass value="${body.mass}"/>
      <inertia ixx="${body.inertia[0]}" iyy="${body.inertia[1]}" izz="${body.inertia[2]}" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </xacro:macro>
</robot>
