# What `cmake --install` and the Debian package hold, besides the library, which installs itself.
# covey-bench stays out: with Ceres it links code under the GPL.
set(programs covey coveyd)
set(units deploy/systemd/coveyd.service)
if(TARGET covey-ros2)
  list(APPEND programs covey-ros2)
  list(APPEND units deploy/systemd/covey-ros2.service)
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(covey-ros2 PROPERTIES INSTALL_RPATH $ORIGIN/${to_libraries})
endif()
install(TARGETS ${programs})
install(FILES ${units} DESTINATION lib/systemd/system)
install(FILES proto/covey/v1/covey.proto DESTINATION ${CMAKE_INSTALL_DATADIR}/covey/proto/covey/v1)
install(DIRECTORY docs examples TYPE DOC PATTERN __pycache__ EXCLUDE)
install(DIRECTORY deploy/missions deploy/slurm deploy/trials DESTINATION ${CMAKE_INSTALL_DATADIR}/covey
        USE_SOURCE_PERMISSIONS)
install(FILES README.md TYPE DOC OPTIONAL)
foreach(program IN LISTS programs)
  install(FILES deploy/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ${program})
endforeach()

add_custom_target(product ALL DEPENDS ${programs} covey_library) # all that is installed
if(CMAKE_CROSSCOMPILING)
  message(STATUS "Leaving out the man pages: they are made by running the programs")
else()
  list(TRANSFORM programs REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE files)
  add_custom_command(OUTPUT man1/covey.1.gz DEPENDS ${programs} deploy/manuals COMMENT "Writing the man pages" VERBATIM
                     COMMAND ${PROJECT_SOURCE_DIR}/deploy/manuals man1 ${PROJECT_VERSION} ${files})
  add_custom_target(manuals DEPENDS man1/covey.1.gz)
  add_dependencies(product manuals)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/man1 TYPE MAN)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Covey maintainers" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION "A coordinator that shares out unknown space among robots, the covey command with its
simulator and map tools, and a C library with which a robot joins.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
if(WEBSOCKETS_FOUND) # loaded at run time, where dpkg-shlibdeps cannot see it
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libwebsockets-evlib-uv)
endif()
include(CPack)
