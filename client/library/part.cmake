# libcovey.so: the public library. Its soname changes only if a caller could break, which is never meant to happen.
set(here ${CMAKE_CURRENT_LIST_DIR})
file(GLOB sources CONFIGURE_DEPENDS ${here}/*.c)
add_library(covey_library SHARED ${sources})
add_library(Covey::covey ALIAS covey_library)
set_target_properties(covey_library PROPERTIES OUTPUT_NAME covey EXPORT_NAME covey SOVERSION 1 VERSION 1.0.0
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${here}/covey.map)
target_include_directories(covey_library PUBLIC $<BUILD_INTERFACE:${here}/include>)
target_link_libraries(covey_library PRIVATE covey_client)
target_link_options(covey_library PRIVATE "LINKER:--version-script=${here}/covey.map" LINKER:--wrap=covey_log)

install(TARGETS covey_library EXPORT Covey INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${here}/include/covey TYPE INCLUDE)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(CoveyConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT Covey NAMESPACE Covey:: FILE CoveyConfig.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Covey)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/CoveyConfigVersion.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Covey)

# Paths are relative to the file, so that it is right under whichever prefix it is installed.
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${here}/covey.pc.in covey.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/covey.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

add_executable(example-robot ${PROJECT_SOURCE_DIR}/examples/c/robot.c)
target_link_libraries(example-robot PRIVATE Covey::covey)
