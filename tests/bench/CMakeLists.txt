file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(covey-bench ${sources})
target_include_directories(covey-bench PRIVATE .)
target_link_libraries(covey-bench PRIVATE covey_test_support)

# Benchmarks whose baseline is another library. Each folder adds itself if that library is installed.
file(GLOB baselines CONFIGURE_DEPENDS */baseline.cmake)
foreach(baseline IN LISTS baselines)
  include(${baseline})
endforeach()
covey_register(covey-bench benchmark bench.h)
