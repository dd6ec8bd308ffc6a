# Included in each interface package that is built on the ROS wheels, where every node is written in Python.
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
# Only nodes in C++ need these.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^rosidl_[a-z_]*_cpp:")

# Reading the headers is most of the work for each of these small files, so they are compiled as one.
function(compile_as_one)
  foreach(kind generator_c generator_py typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
    set(target ${PROJECT_NAME}__rosidl_${kind})
    if(TARGET ${target})
      set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
      # These all define the same names.
      get_target_property(descriptions ${target} SOURCES)
      list(FILTER descriptions INCLUDE REGEX "__description[.]c$")
      set_source_files_properties(${descriptions} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()
cmake_language(DEFER CALL compile_as_one)
