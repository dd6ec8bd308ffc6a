<?xml version="1.0"?>
<!--
  What the arm looks like and weighs. DH tables describe one arm with different frames, so each casting is drawn once,
  in a frame of its own, and that frame is found from the table. Lengths between joints come from the table too;
  the other sizes follow the real arm's outline, and the collision shapes enclose it.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="puma560_castings">
    <!-- The forearm's mid-plane lies beside joint 1, along joint 2. Tables put this offset in d2, d3 or both. -->
    <xacro:property name="elbow_sense" value="${copysign(1, cos(radians(spans[2].alpha_deg)))}"/>
    <xacro:property name="shoulder_offset" value="${metres * (rows[1].d + elbow_sense * rows[2].d)}"/>
    <xacro:property name="outboard" value="${copysign(1, shoulder_offset)}"/>
    <!-- Some tables put the forearm's length in a3. It is then drawn straight from the elbow to the wrist centre. -->
    <xacro:property name="slanted" value="${fabs(spans[3].a) > fabs(rows[3].d)}"/>
    <!-- Along link_3's y, the forearm points this way. The wrist centre lies `elbow_offset` beside its frame's x. -->
    <xacro:property name="forward" value="${copysign(1, -sin(radians(spans[3].alpha_deg)) * rows[3].d)}"/>
    <xacro:property name="elbow_offset" value="${0 if slanted else -metres * spans[3].a * forward * outboard * elbow_sense}"/>
    <xacro:property name="forearm_yaw" value="${atan2(forward * fabs(rows[3].d), spans[3].a) if slanted else forward * pi / 2}"/>
    <xacro:property name="forearm_length" value="${metres * (hypot(spans[3].a, rows[3].d) if slanted else fabs(rows[3].d))}"/>
    <!-- Along link_6's z, from the wrist centre to the flange. -->
    <xacro:property name="wrist_length" value="${metres * rows[5].d + cos(radians(spans[6].alpha_deg)) * flange_length}"/>
    <xacro:property name="outward" value="${copysign(1, wrist_length)}"/>

    <xacro:puma560_pedestal frame="${xacro.dotify(z=0, yaw=0, up=1)}" shoulder_height="${pedestal_height + metres * rows[0].d}"/>
    <xacro:puma560_shoulder frame="${xacro.dotify(z=0, yaw=-outboard * radians(spans[1].alpha_deg), up=1)}"
                            offset="${fabs(shoulder_offset)}"/>
    <xacro:puma560_upper_arm frame="${xacro.dotify(z=elbow_sense * metres * rows[2].d, yaw=0 if spans[2].a > 0 else pi, up=outboard)}"
                             length="${max(metres * fabs(spans[2].a), 0.05)}" hand="${-1 if elbow_offset > 0.005 else 1}"/>
    <xacro:puma560_forearm frame="${xacro.dotify(z=0, yaw=forearm_yaw, up=outboard * elbow_sense)}"
                           length="${max(forearm_length, 0.2)}" offset="${elbow_offset}"/>
    <xacro:puma560_wrist_housing frame="${xacro.dotify(z=0, yaw=0, up=copysign(1, rows[3].d))}"/>
    <xacro:puma560_wrist_hub frame="${xacro.dotify(z=0, yaw=0, up=1)}"/>
    <xacro:puma560_tool_plate frame="${xacro.dotify(z=-metres * rows[5].d, yaw=0, up=outward)}" length="${max(fabs(wrist_length), 0.02)}"/>
  </xacro:macro>

  <!-- Origin where joints 1 and 2 meet, z up. A table that starts at the shoulder gets a pedestal below base_link. -->
  <xacro:macro name="puma560_pedestal" params="frame shoulder_height">
    <xacro:property name="foot" value="${-shoulder_height if shoulder_height > 0.25 else -0.67}"/>
    <link name="${tf_prefix}pedestal">
      <xacro:puma560_inertial body="${physical.bodies.pedestal}"/>
      <xacro:puma560_cylinder colour="paint" radius="0.115" start="${foot + 0.02}" end="${foot + 0.045}"/>
      <xacro:puma560_cylinder colour="trim" radius="0.2025" start="${foot}" end="${foot + 0.02}"/>
      <xacro:puma560_cylinder colour="paint" radius="0.082" start="${foot}" end="-0.1"/>
      <xacro:puma560_cylinder colour="cover" radius="0.09" start="-0.125" end="-0.095"/>
      <!-- Joint 1's motor stands behind the column. -->
      <xacro:puma560_box colour="paint" dx="0.13" dy="0.13" dz="0.06" x="-0.065" z="${foot + 0.05}"/>
      <xacro:puma560_cylinder colour="paint" radius="0.065" start="${foot + 0.02}" end="${foot + 0.08}" x="-0.13"/>
      <xacro:puma560_cylinder colour="cover" radius="0.052" start="${foot + 0.08}" end="${0.6 * foot + 0.02}" x="-0.136"/>
      <xacro:puma560_cylinder radius="0.2025" start="${foot}" end="${foot + 0.08}"/>
      <xacro:puma560_cylinder radius="0.09" start="${foot}" end="-0.095"/>
      <xacro:puma560_cylinder radius="0.052" start="${foot + 0.08}" end="${0.6 * foot + 0.02}" x="-0.136"/>
    </link>
  </xacro:macro>

  <!-- Origin where joints 1 and 2 meet, x along joint 2 towards the arm, z up. -->
  <xacro:macro name="puma560_shoulder" params="frame offset">
    <link name="${tf_prefix}link_1">
      <xacro:puma560_inertial body="${physical.bodies.shoulder}"/>
      <xacro:puma560_cylinder colour="paint" radius="0.075" start="-0.095" end="0"/>
      <xacro:puma560_cylinder colour="paint" radius="0.076" axis="x" start="-0.085" end="${offset + 0.036}"/>
      <xacro:puma560_cylinder colour="cover" radius="0.07" axis="x" start="-0.1" end="-0.085"/>
      <xacro:puma560_cylinder colour="trim" radius="0.08" axis="x" start="${offset + 0.036}" end="${offset + 0.05}"/>
      <xacro:puma560_cylinder radius="0.075" start="-0.095" end="0"/>
      <xacro:puma560_cylinder radius="0.08" axis="x" start="-0.1" end="${offset + 0.05}"/>
    </link>
  </xacro:macro>

  <!-- Origin on joint 2 in the forearm's mid-plane, x towards the elbow, z away from the column. -->
  <xacro:macro name="puma560_upper_arm" params="frame length hand">
    <link name="${tf_prefix}link_2">
      <xacro:puma560_inertial body="${physical.bodies.upper_arm}" hand="${hand}"/>
      <xacro:puma560_tapered_arm colour="paint" tail="0.228" root="0.1525" nose="0.077" length="${length}" start="0.05" end="0.15"/>
      <xacro:puma560_tapered_arm colour="cover" tail="0.21" root="0.128" nose="0.064" length="${length}" start="0.15" end="0.158"/>
      <xacro:puma560_cylinder colour="paint" radius="0.06" start="0.158" end="0.168"/>
      <xacro:puma560_cylinder colour="paint" radius="0.036" start="0.158" end="0.166" x="${length}"/>
      <xacro:puma560_cylinder colour="trim" radius="0.062" start="0.0455" end="0.05" x="${length}"/>
      <xacro:puma560_box dx="${0.228 + length / 2}" dy="0.305" dz="0.118" x="${(length / 2 - 0.228) / 2}" z="0.109"/>
      <xacro:puma560_box dx="${length / 2 + 0.077}" dy="0.235" dz="0.1205" x="${0.75 * length + 0.0385}" z="0.10575"/>
    </link>
  </xacro:macro>

  <!-- Origin on joint 3 in the forearm's mid-plane, x towards the wrist, z away from the column. -->
  <xacro:macro name="puma560_forearm" params="frame length offset">
    <link name="${tf_prefix}link_3">
      <xacro:puma560_inertial body="${physical.bodies.forearm}"/>
      <xacro:puma560_tapered_arm colour="paint" tail="0.135" root="0.0755" nose="0.0445" length="${length - 0.12}" y="${offset}" start="-0.04" end="0.0455"/>
      <xacro:puma560_tapered_arm colour="cover" tail="0.122" root="0.061" nose="0.032" length="${length - 0.125}" y="${offset}" start="-0.0455" end="-0.04"/>
      <xacro:puma560_box colour="paint" dx="0.048" dy="0.089" dz="0.0855" x="${length - 0.096}" y="${offset}" z="0.00275"/>
      <xacro:puma560_box dx="${0.135 + length / 2}" dy="0.151" dz="0.091" x="${(length / 2 - 0.135) / 2}" y="${offset}"/>
      <xacro:puma560_box dx="${length / 2 - 0.072}" dy="0.112" dz="0.091" x="${0.75 * length - 0.036}" y="${offset}"/>
    </link>
  </xacro:macro>

  <!-- Origin at the wrist centre, y along joint 5, z away from the elbow. -->
  <xacro:macro name="puma560_wrist_housing" params="frame">
    <link name="${tf_prefix}link_4">
      <xacro:puma560_inertial body="${physical.bodies.wrist_housing}"/>
      <xacro:puma560_cylinder colour="trim" radius="0.038" start="-0.072" end="-0.066"/>
      <xacro:puma560_cylinder colour="steel" radius="0.0435" start="-0.066" end="-0.038"/>
      <xacro:puma560_wrist_cheek side="1"/>
      <xacro:puma560_wrist_cheek side="-1"/>
      <xacro:puma560_cylinder radius="0.0435" start="-0.072" end="-0.038"/>
    </link>
  </xacro:macro>

  <xacro:macro name="puma560_wrist_cheek" params="side">
    <xacro:puma560_box colour="steel" dx="0.056" dy="0.011" dz="0.038" y="${side * 0.0325}" z="-0.019"/>
    <xacro:puma560_cylinder colour="steel" radius="0.028" axis="y" start="${side * 0.027}" end="${side * 0.038}"/>
    <xacro:puma560_cylinder colour="trim" radius="0.012" axis="y" start="${side * 0.038}" end="${side * 0.041}"/>
    <xacro:puma560_box dx="0.056" dy="0.014" dz="0.066" y="${side * 0.034}" z="-0.005"/>
  </xacro:macro>

  <!-- Origin at the wrist centre, z along joint 5. -->
  <xacro:macro name="puma560_wrist_hub" params="frame">
    <link name="${tf_prefix}link_5">
      <xacro:puma560_inertial body="${physical.bodies.wrist_hub}"/>
      <xacro:puma560_cylinder colour="trim" radius="0.033" start="-0.026" end="0.026"/>
      <xacro:puma560_cylinder radius="0.033" start="-0.026" end="0.026"/>
    </link>
  </xacro:macro>

  <!-- Origin at the wrist centre, z towards the flange. -->
  <xacro:macro name="puma560_tool_plate" params="frame length">
    <link name="${tf_prefix}link_6">
      <xacro:puma560_inertial body="${physical.bodies.tool_plate}"/>
      <xacro:puma560_cylinder colour="steel" radius="0.017" start="0" end="${length - 0.01}"/>
      <xacro:puma560_cylinder colour="steel" radius="0.0255" start="${length - 0.01}" end="${length}"/>
      <xacro:puma560_cylinder radius="0.017" start="0" end="${length - 0.01}"/>
      <xacro:puma560_cylinder radius="0.0255" start="${length - 0.01}" end="${length}"/>
    </link>
  </xacro:macro>

  <!--
    A holder and a blade, whose flat lies in tool0's x-z plane. Its mass, a uniform rod's, is assumed.
    With a heel, the edge lies on the z axis and faces +x. Without, the blade is pointed and centred on that axis.
  -->
  <xacro:macro name="puma560_knife" params="length heel">
    <xacro:property name="frame" value="${xacro.dotify(z=0, yaw=0, up=1)}"/>
    <xacro:property name="holder" value="${heel if heel > 0 else 0.2 * length}"/>
    <xacro:property name="width" value="${min(0.022, length / 2)}"/>
    <xacro:property name="mass" value="0.1"/>
    <xacro:property name="across" value="${mass * (length ** 2 + width ** 2) / 12}"/>
    <link name="${tf_prefix}knife">
      <xacro:puma560_inertial body="${xacro.dotify(mass=mass, centre=[0, 0, length / 2], inertia=[across, across, mass * width ** 2 / 6])}"/>
      <!-- RViz gives a whole link the colour of its first shape. -->
      <xacro:if value="${heel > 0}">
        <xacro:puma560_box colour="blade" dx="${width}" dy="0.001" dz="${length}" x="${-width / 2}" z="${length / 2}"/>
        <xacro:puma560_box dx="${width}" dy="0.001" dz="${length}" x="${-width / 2}" z="${length / 2}"/>
      </xacro:if>
      <xacro:unless value="${heel > 0}">
        <xacro:puma560_box colour="blade" dx="${width}" dy="0.002" dz="${length - width / 2}" z="${(length - width / 2) / 2}"/>
        <xacro:puma560_box colour="blade" dx="${width / sqrt(2)}" dy="0.002" dz="${width / sqrt(2)}" z="${length - width / 2}" pitch="${pi / 4}"/>
        <xacro:puma560_box dx="${width}" dy="0.002" dz="${length}" z="${length / 2}"/>
      </xacro:unless>
      <xacro:puma560_cylinder colour="trim" radius="0.015" start="0" end="${holder}"/>
      <xacro:puma560_cylinder radius="0.015" start="0" end="${holder}"/>
    </link>
  </xacro:macro>
</robot>
