# Each device example that is built is driven through its real library, by test_devices.py.
find_program(PYTHON python3 REQUIRED)
find_program(XVFB_RUN xvfb-run)

function(add_device_test name class)
  add_test(NAME devices.${name} COMMAND ${ARGN} ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/test_devices.py ${class})
  # The drivers and the speech libraries keep memory until the process ends.
  set_tests_properties(devices.${name} PROPERTIES LABELS devices TIMEOUT 600
    ENVIRONMENT "VDES_BUILD=${PROJECT_BINARY_DIR};ASAN_OPTIONS=detect_leaks=0")
endfunction()

if(TARGET example_voice)
  add_device_test(voice Voice)
endif()
if(TARGET example_spacemouse)
  add_device_test(spacemouse SpaceMouse)
endif()
if(TARGET example_workbench)
  add_library(scripted_mouse MODULE scripted_mouse.c)
  target_compile_definitions(scripted_mouse PRIVATE _DEFAULT_SOURCE)
  target_link_libraries(scripted_mouse PRIVATE PkgConfig::WINDOW)
  add_device_test(workbench Workbench)
endif()
if(TARGET example_headset AND XVFB_RUN)
  add_library(scripted_runtime MODULE scripted_runtime.c)
  target_compile_definitions(scripted_runtime PRIVATE _DEFAULT_SOURCE)
  target_link_libraries(scripted_runtime PRIVATE PkgConfig::WINDOW)
  add_device_test(headset Headset ${XVFB_RUN} --auto-servernum)
endif()
