# What is installed, how other builds find it, and the packages that `cpack` makes of it.
include(CMakePackageConfigHelpers)

install(TARGETS vdes vdes_static EXPORT vdes_targets)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/vdes TYPE INCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CHANGELOG.md ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC USE_SOURCE_PERMISSIONS
  PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE REGEX "/examples/run$" EXCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/vdes)
install(EXPORT vdes_targets NAMESPACE vdes:: FILE vdes-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(vdes-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vdes-config-version.cmake DESTINATION ${package_folder})

# Paths relative to the .pc file keep it right under `cmake --install --prefix` and after a move.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(vdes.pc.in vdes.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vdes.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(TARGET vdes_cli)
  install(TARGETS vdes_cli)
  install(FILES completion/vdes.bash RENAME vdes DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES completion/vdes.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
  install(FILES completion/vdes.zsh RENAME _vdes DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)
  # The command prints its own man page, so that is left out where the command cannot run.
  if(NOT CMAKE_CROSSCOMPILING)
    add_custom_command(OUTPUT vdes.1 COMMAND vdes_cli --manual > vdes.1 DEPENDS vdes_cli COMMENT "Writing the man page")
    add_custom_target(vdes_manual ALL DEPENDS vdes.1)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vdes.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ DEB)
  set(CPACK_PACKAGE_CONTACT "The libvdes authors" CACHE STRING "The maintainer that packages name")
  set(CPACK_PACKAGE_DESCRIPTION "A C library and a command that tell whether the parts of a product fit, and in\n\
what order and along which paths they go together.")
  set(CPACK_PACKAGE_FILE_NAME vdes-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
  set(CPACK_OUTPUT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
