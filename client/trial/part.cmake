# covey trial: grids of runs, here or on Slurm, and their report.
file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
target_sources(covey PRIVATE ${sources})
