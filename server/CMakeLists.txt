file(GLOB sources CONFIGURE_DEPENDS coordinator/*.c host/*.c)
add_library(covey_server STATIC ${sources})
target_include_directories(covey_server PUBLIC .)
target_link_libraries(covey_server PUBLIC covey_common)

file(GLOB sources CONFIGURE_DEPENDS daemon/*.c)
add_executable(coveyd ${sources})
target_link_libraries(coveyd PRIVATE covey_server)
