include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/vdes)
install(EXPORT vdes_targets NAMESPACE vdes:: FILE vdes-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(vdes-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vdes-config-version.cmake DESTINATION ${package_folder})

# Paths relative to the .pc file keep it right under `cmake --install --prefix` and after a move.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(vdes.pc.in vdes.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vdes.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
