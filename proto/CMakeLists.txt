find_program(PROTOC_C protoc-c REQUIRED)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/covey/v1/covey.pb-c)
add_custom_command(OUTPUT ${generated}.c ${generated}.h DEPENDS covey/v1/covey.proto
                   COMMAND ${PROTOC_C} -I${CMAKE_CURRENT_SOURCE_DIR} --c_out=${CMAKE_CURRENT_BINARY_DIR}
                           ${CMAKE_CURRENT_SOURCE_DIR}/covey/v1/covey.proto VERBATIM)
add_library(covey_proto STATIC ${generated}.c)
target_include_directories(covey_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(covey_proto PUBLIC covey_dependencies)
