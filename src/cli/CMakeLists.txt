# The command sees only the public headers. It links the static library, so that it runs wherever it is copied.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(vdes_cli ${sources})
set_target_properties(vdes_cli PROPERTIES OUTPUT_NAME vdes)
target_compile_definitions(vdes_cli PRIVATE _XOPEN_SOURCE=700)
target_link_libraries(vdes_cli PRIVATE vdes_static m)
target_compile_options(vdes_cli PRIVATE ${VDES_INSTRUMENT})
