find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(CORE REQUIRED IMPORTED_TARGET
                  libzmq libprotobuf-c libuv yaml-0.1 libcjson libzstd zlib liblzf stb sqlite3)
find_path(CXSPARSE_INCLUDE_DIR cs.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CXSPARSE_LIBRARY cxsparse REQUIRED)
find_library(AMD_LIBRARY amd REQUIRED)

add_library(covey_dependencies INTERFACE)
target_include_directories(covey_dependencies SYSTEM INTERFACE ${CXSPARSE_INCLUDE_DIR})
target_link_libraries(covey_dependencies INTERFACE PkgConfig::CORE ${CXSPARSE_LIBRARY} ${AMD_LIBRARY} Threads::Threads m)
