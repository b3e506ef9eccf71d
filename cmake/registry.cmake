# covey_register(TARGET KIND HEADER) gives TARGET the NULL-terminated array covey_KINDs. It holds covey_NAME_KIND for
# each of the target's sources named NAME_KIND.c, so a command or benchmark that is left out of the build is not listed.
function(covey_register target kind header)
  get_target_property(sources ${target} SOURCES)
  list(TRANSFORM sources REPLACE ".*/" "")
  list(FILTER sources INCLUDE REGEX "_${kind}\\.c$")
  list(SORT sources)
  set(declarations "")
  set(entries "")
  foreach(source IN LISTS sources)
    get_filename_component(name ${source} NAME_WE)
    string(APPEND declarations "extern const covey_${kind} covey_${name};\n")
    string(APPEND entries "&covey_${name}, ")
  endforeach()
  set(registry ${CMAKE_CURRENT_BINARY_DIR}/${kind}s.c)
  file(CONFIGURE OUTPUT ${registry} CONTENT
       "#include \"${header}\"\n${declarations}const covey_${kind} *const covey_${kind}s[] = {${entries}0};\n")
  target_sources(${target} PRIVATE ${registry})
endfunction()
