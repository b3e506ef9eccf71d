pkg_check_modules(WEBSOCKETS IMPORTED_TARGET libwebsockets>=4.1)
if(NOT WEBSOCKETS_FOUND)
  message(STATUS "covey watch is left out: it needs libwebsockets 4.1 or later")
  return()
endif()

file(GLOB page CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/page/*)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/page.c)
add_custom_command(OUTPUT ${embedded}
                   COMMAND ${CMAKE_COMMAND} "-DFILES=${page}" -DOUTPUT=${embedded} -P ${CMAKE_CURRENT_LIST_DIR}/embed.cmake
                   DEPENDS ${page} ${CMAKE_CURRENT_LIST_DIR}/embed.cmake
                   COMMENT "Embedding the web view's page" VERBATIM)

file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
target_sources(covey PRIVATE ${sources} ${embedded})
target_link_libraries(covey PRIVATE PkgConfig::WEBSOCKETS)
