# Its baseline is the same mission with nobody watching.
if(WEBSOCKETS_FOUND)
  target_sources(covey-bench PRIVATE ${CMAKE_CURRENT_LIST_DIR}/watch_benchmark.c ${PROJECT_SOURCE_DIR}/client/cli/child.c)
  add_dependencies(covey-bench covey coveyd)
endif()
