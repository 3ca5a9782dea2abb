# Each tests/MODULE/test_NAME.c is a program, run as the test MODULE.NAME under the label MODULE.
# The other C files of that folder are linked into each of its programs.
find_library(CMOCKA_LIBRARY cmocka REQUIRED)
add_library(tests_locale OBJECT adopt_locale.c)

file(GLOB programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(program IN LISTS programs)
  string(REGEX MATCH "^(.*)/test_(.*)\\.c$" matched ${program})
  set(module ${CMAKE_MATCH_1})
  set(name ${CMAKE_MATCH_2})

  if(NOT TARGET tests_${module})
    add_custom_target(tests_${module})
    file(GLOB helpers CONFIGURE_DEPENDS ${module}/*.c)
    list(FILTER helpers EXCLUDE REGEX "/test_[^/]*\\.c$")
    if(helpers)
      add_library(helpers_${module} STATIC ${helpers})
      set_target_properties(helpers_${module} PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    else()
      add_library(helpers_${module} INTERFACE)
    endif()
    set_property(TARGET helpers_${module} PROPERTY LINK_LIBRARIES vdes_support)
    target_link_libraries(helpers_${module} INTERFACE vdes_support ${CMOCKA_LIBRARY})
  endif()

  add_executable(test_${module}_${name} ${program})
  set_target_properties(test_${module}_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(test_${module}_${name} PRIVATE helpers_${module} tests_locale)
  add_dependencies(tests_${module} test_${module}_${name})
  if(module STREQUAL "cli")
    add_dependencies(test_${module}_${name} vdes_cli)
  endif()
  add_test(NAME ${module}.${name} COMMAND test_${module}_${name})
  set_tests_properties(${module}.${name} PROPERTIES LABELS ${module} TIMEOUT 600)
endforeach()

include(embedding/targets.cmake)

# A program of the first release, as its author would build it.
add_executable(client_1_0 releases/1.0/client.c)
set_target_properties(client_1_0 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(client_1_0 PRIVATE vdes::vdes m)
add_test(NAME releases.client COMMAND client_1_0 ${CMAKE_CURRENT_SOURCE_DIR}/releases/1.0/clamp.vdes)
set_tests_properties(releases.client PROPERTIES LABELS releases TIMEOUT 600)

# .ci/steps/52-fuzz links these with libFuzzer. The target is here to give editors and clang-tidy their flags.
file(GLOB fuzz_targets CONFIGURE_DEPENDS fuzz/*.c)
add_library(fuzz_targets OBJECT EXCLUDE_FROM_ALL ${fuzz_targets})
target_link_libraries(fuzz_targets PRIVATE vdes_support)
target_compile_options(fuzz_targets PRIVATE -Wno-missing-prototypes)
