# Each folder NAME here is the subcommand `vdes-bench NAME`. Its C files are compiled, and one of them defines
# `const bench_command bench_NAME`. A `peers.cmake` beside them adds the other libraries that it finds.
add_executable(vdes-bench main.c measure.c results.c)
target_include_directories(vdes-bench PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(vdes-bench PRIVATE vdes_support)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.c)
target_sources(vdes-bench PRIVATE ${sources})
list(TRANSFORM sources REPLACE "/.*" "" OUTPUT_VARIABLE commands)
list(REMOVE_DUPLICATES commands)

set(command_list "")
foreach(command IN LISTS commands)
  string(APPEND command_list "BENCH_COMMAND(${command})\n")
  include(${CMAKE_CURRENT_SOURCE_DIR}/${command}/peers.cmake OPTIONAL)
endforeach()
file(CONFIGURE OUTPUT commands.inc CONTENT "${command_list}")
