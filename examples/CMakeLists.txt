# Each example is also a test: it runs with these arguments, and its output must match.
function(add_example name expected_output)
  add_executable(example_${name} ${name}.c)
  set_target_properties(example_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(example_${name} PRIVATE vdes::vdes)
  add_test(NAME examples.${name} COMMAND example_${name} ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(examples.${name} PROPERTIES LABELS examples TIMEOUT 60
    PASS_REGULAR_EXPRESSION "${expected_output}" FAIL_REGULAR_EXPRESSION "Sanitizer")
endfunction()

add_example(two_shapes "clear.*gap of only 1.*contact.*clash, 1.0 deep.*done after 100%.*stopped after 25%")
add_example(drag_part "x = 25.00\nIt is stopped by rear_stop" meshes/dovetail_slide.obj slide)
add_example(edit_model "Refused: .*bracket.wall.*volume 73601, genus 3\nvent.side: radius 2.5, 2 loops\nUndone: volume 63797"
  models/bracket.vdes)
add_example(handset "virtual +150 to 250 g: open.*grey +128 to 178 g: met.*violated\n  battery.pack clashes with case.*122 mA.*218 mA"
  models/handheld_map.vdes)

add_subdirectory(devices)
