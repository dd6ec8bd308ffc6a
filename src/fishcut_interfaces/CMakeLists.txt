cmake_minimum_required(VERSION 3.16)
project(fishcut_interfaces)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  action/Cut.action
  msg/Contact.msg
  msg/CutState.msg
  msg/FishBody.msg
  msg/FishGive.msg
  msg/FishProfile.msg
  msg/Probe.msg
  DEPENDENCIES std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
