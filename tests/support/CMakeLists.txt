# Shapes, random numbers and fault injection, shared by the tests and the benchmarks.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(vdes_support STATIC ${sources})
set_target_properties(vdes_support PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(vdes_support PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(vdes_support PUBLIC _POSIX_C_SOURCE=200809L VDES_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  VDES_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(vdes_support PUBLIC vdes_static m)
