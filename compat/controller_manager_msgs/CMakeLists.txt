cmake_minimum_required(VERSION 3.20)
project(controller_manager_msgs)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(rosidl_default_generators REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/ChainConnection.msg
  msg/ControllerState.msg
  msg/HardwareInterface.msg
  srv/ListControllers.srv
  srv/ListControllerTypes.srv
  srv/ListHardwareInterfaces.srv
  srv/LoadController.srv
  srv/ReloadControllerLibraries.srv
  srv/SwitchController.srv
  srv/UnloadController.srv
  DEPENDENCIES builtin_interfaces
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
