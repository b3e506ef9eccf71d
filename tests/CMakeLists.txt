pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
# The first python3 on PATH may not see Debian's modules.
find_program(COVEY_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS support/*.c)
add_library(covey_test_support STATIC ${sources})
target_include_directories(covey_test_support PUBLIC .)
target_compile_definitions(covey_test_support PRIVATE COVEY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(covey_test_support PUBLIC covey_server covey_client PkgConfig::CHECK)

file(GLOB sources CONFIGURE_DEPENDS unit/*_test.c)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE covey_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 600)
endforeach()

file(GLOB scripts CONFIGURE_DEPENDS system/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME ${name} COMMAND ${COVEY_PYTHON} -B ${script} -v)
  set_tests_properties(${name} PROPERTIES LABELS system TIMEOUT 600 SKIP_RETURN_CODE 77
                                          ENVIRONMENT "COVEY_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

add_subdirectory(bench)
add_subdirectory(fuzz)
