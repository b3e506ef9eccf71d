# The strategies and their baseline, the frontier strategy, run in the unit tests' mission loop.
target_sources(covey-bench PRIVATE ${PROJECT_SOURCE_DIR}/tests/support/patrol.c)
target_include_directories(covey-bench PRIVATE ${PROJECT_SOURCE_DIR}/tests)
