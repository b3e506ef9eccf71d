file(GLOB sources CONFIGURE_DEPENDS robot/*.c swarm/*.c)
add_library(covey_client STATIC ${sources})
target_include_directories(covey_client PUBLIC .)
target_link_libraries(covey_client PUBLIC covey_common)

file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
add_executable(covey ${sources})
target_link_libraries(covey PRIVATE covey_client)

# Parts with sources or libraries of their own. Each adds itself, or says why it is left out.
file(GLOB parts CONFIGURE_DEPENDS */part.cmake)
foreach(part IN LISTS parts)
  include(${part})
endforeach()
covey_register(covey command cli/command.h)
