file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(covey_common STATIC ${sources})
target_include_directories(covey_common PUBLIC .)
target_link_libraries(covey_common PUBLIC covey_dependencies PRIVATE covey_proto)
