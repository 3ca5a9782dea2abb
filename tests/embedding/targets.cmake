# What the tests of this folder need besides their own files.
include(${CMAKE_CURRENT_LIST_DIR}/public_calls.cmake)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/embedding)
write_public_calls(${generated})
target_sources(helpers_embedding PRIVATE ${generated}/public_calls.c)
target_include_directories(helpers_embedding PUBLIC ${generated})

# This test makes the library's own calls to the system fail.
foreach(function fopen fread ferror open write fsync close rename)
  target_link_options(test_embedding_faults PRIVATE LINKER:--wrap=${function})
endforeach()

# The same operations, as an application has them that was built against a later release.
get_target_property(sources helpers_embedding SOURCES)
list(FILTER sources INCLUDE REGEX "/operations_[a-z]+\\.c$")
add_executable(newer_caller embedding/test_growth.c ${sources})
set_target_properties(newer_caller PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(newer_caller BEFORE PRIVATE ${generated}/grown)
target_link_libraries(newer_caller PRIVATE helpers_embedding tests_locale)
add_dependencies(test_embedding_growth newer_caller)
