# Builds the messages and installs the package, for colcon and, through setup.py, for pip.
cmake_minimum_required(VERSION 3.20)
project(persist_ros)

set(message_dependencies builtin_interfaces geometry_msgs std_msgs)
foreach(package ament_cmake ament_cmake_python rosidl_default_generators ${message_dependencies})
  find_package(${package} REQUIRED)
endforeach()

# The ROS wheels export include folders that they do not ship, which CMake refuses.
get_directory_property(imported_targets IMPORTED_TARGETS)
list(FILTER imported_targets INCLUDE REGEX "__rosidl_generator_py$")
foreach(target ${imported_targets})
  get_property(folders TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  foreach(folder ${folders})
    if(NOT EXISTS "${folder}")
      list(REMOVE_ITEM folders "${folder}")
    endif()
  endforeach()
  set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${folders})
endforeach()

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES ${message_dependencies})

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "*.pyc" EXCLUDE PATTERN __pycache__ EXCLUDE)

# Gives `ros2 run persist_ros <name>`, which calls main() in <module>.
function(install_executable name module)
  set(script "${PROJECT_BINARY_DIR}/scripts/${name}")
  file(GENERATE OUTPUT "${script}"
    CONTENT "#!/usr/bin/env python3\nfrom ${module} import main\n\nraise SystemExit(main())\n"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
      GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${script}" DESTINATION lib/${PROJECT_NAME})
endfunction()

install_executable(persist-ros persist_ros.cli.main)
install_executable(planner persist_ros.nodes.planner)
install_executable(speed_controller persist_ros.nodes.controller.node)
install_executable(field_simulator persist_ros.nodes.field.node)
install_executable(unicycle_simulator persist_ros.nodes.simulator.node)
install_executable(learner persist_ros.nodes.learner)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" TIMEOUT 1800)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# The message generator installs a Python package of the same name, with an empty __init__.py:
# at once, or from ament_cmake 2.8.7 on in ament_package(). Ours comes last, to replace that file.
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}"
  PATTERN "*.pyc" EXCLUDE PATTERN __pycache__ EXCLUDE)
