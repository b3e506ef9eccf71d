file(GLOB sources CONFIGURE_DEPENDS */*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(covey_server STATIC ${sources})
target_include_directories(covey_server PUBLIC .)
target_link_libraries(covey_server PUBLIC covey_common)

add_executable(coveyd daemon/main.c)
target_link_libraries(coveyd PRIVATE covey_server)
