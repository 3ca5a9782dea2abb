cmake_minimum_required(VERSION 3.21)
project(vdes VERSION 0.1.0 DESCRIPTION "Virtual design and virtual assembly" LANGUAGES C)

option(VDES_BUILD_TESTS "Build the CMocka tests" OFF)
option(VDES_BUILD_BENCH "Build vdes-bench, with the peer libraries that are found" OFF)
option(VDES_BUILD_EXAMPLES "Build the example programs" ${PROJECT_IS_TOP_LEVEL})
option(VDES_BUILD_DOCS "Add the target `docs`, which runs Doxygen" OFF)
option(VDES_THREADS "Include the built-in thread pool" ON)
option(VDES_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
include(GNUInstallDirs)

# The error bounds of the exact predicates hold only where the compiler fuses no operations of its own accord.
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -ffp-contract=off -fno-math-errno
  $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes> $<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>
  $<$<BOOL:${VDES_WERROR}>:-Werror>)

if(VDES_BUILD_TESTS OR VDES_BUILD_EXAMPLES)
  enable_testing()
endif()

add_subdirectory(src)
add_subdirectory(src/cli)
add_subdirectory(pkgconfig)
if(VDES_BUILD_TESTS OR VDES_BUILD_BENCH)
  add_subdirectory(tests/support)
endif()
if(VDES_BUILD_TESTS)
  add_subdirectory(tests)
endif()
if(VDES_BUILD_BENCH)
  add_subdirectory(bench)
endif()
if(VDES_BUILD_DOCS)
  add_subdirectory(docs)
endif()
