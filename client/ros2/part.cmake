# covey-ros2. It reaches the coordinator through the public library alone.
pkg_check_modules(CYCLONE QUIET IMPORTED_TARGET CycloneDDS>=0.10)
find_program(IDLC idlc)
if(NOT CYCLONE_FOUND OR NOT IDLC)
  message(STATUS "Leaving out covey-ros2: it needs Cyclone DDS (cyclonedds-dev and cyclonedds-tools)")
  return()
endif()

# -t leaves out type descriptions, which would differ from ROS's own and so keep some peers from matching.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/ros2)
file(MAKE_DIRECTORY ${generated})
add_custom_command(OUTPUT ${generated}/messages.c ${generated}/messages.h DEPENDS ${CMAKE_CURRENT_LIST_DIR}/messages.idl
                   COMMAND ${IDLC} -t -x final ${CMAKE_CURRENT_LIST_DIR}/messages.idl WORKING_DIRECTORY ${generated}
                   VERBATIM)

file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(covey_ros2 STATIC ${sources} ${generated}/messages.c)
target_include_directories(covey_ros2 PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(covey_ros2 SYSTEM PUBLIC ${generated})
target_link_libraries(covey_ros2 PUBLIC Covey::covey covey_common PkgConfig::CYCLONE)

add_executable(covey-ros2 ${CMAKE_CURRENT_LIST_DIR}/main.c)
target_link_libraries(covey-ros2 PRIVATE covey_ros2)
