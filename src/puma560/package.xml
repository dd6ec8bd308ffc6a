<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>puma560</name>
  <version>0.1.0</version>
  <description>The puma560 command, above every other package of the PUMA 560 suite.</description>
  <maintainer email="maintainers@example.org">PUMA 560 maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>control_msgs</exec_depend>
  <exec_depend>fishcut_task</exec_depend>
  <exec_depend>puma560_bringup</exec_depend>
  <exec_depend>puma560_client</exec_depend>
  <exec_depend>puma560_collision</exec_depend>
  <exec_depend>puma560_common</exec_depend>
  <exec_depend>puma560_description</exec_depend>
  <exec_depend>puma560_hw_interface</exec_depend>
  <exec_depend>puma560_kinematics</exec_depend>
  <exec_depend>puma560_planner</exec_depend>
  <exec_depend>puma560_sensing</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-scipy</test_depend>
  <test_depend>python3-yaml</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
