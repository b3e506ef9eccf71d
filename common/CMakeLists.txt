file(GLOB sources CONFIGURE_DEPENDS */*.c gain/beam/*.c plan/actions/*.c plan/ede/*.c)
add_library(covey_common STATIC ${sources})
target_include_directories(covey_common PUBLIC .)
target_link_libraries(covey_common PUBLIC covey_dependencies)
