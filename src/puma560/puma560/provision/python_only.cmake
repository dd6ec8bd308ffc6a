# Included in each interface package that is built on the ROS wheels, where every node is written in Python.
# Leaving out the type support that only C++ nodes load saves a quarter of the build.
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^rosidl_typesupport_(introspection_)?cpp:")
