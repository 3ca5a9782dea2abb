# One set of objects makes both libraries. modules.txt lists the modules, each above those that may use it.
add_library(vdes_objects OBJECT)
set_target_properties(vdes_objects PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(vdes_objects PRIVATE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(vdes_objects PRIVATE VDES_BUILDING VD_THREADS=$<BOOL:${VDES_THREADS}>)
target_compile_options(vdes_objects PRIVATE ${VDES_INSTRUMENT})

file(STRINGS modules.txt modules)
foreach(module IN LISTS modules)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${module}/*.c)
  target_sources(vdes_objects PRIVATE ${sources})
  # Compiler flags for single files and generated sources.
  include(${CMAKE_CURRENT_SOURCE_DIR}/${module}/module.cmake OPTIONAL)
endforeach()

set(system_libraries m)
if(VDES_THREADS)
  find_package(Threads REQUIRED)
  list(APPEND system_libraries ${CMAKE_THREAD_LIBS_INIT})
endif()

add_library(vdes SHARED $<TARGET_OBJECTS:vdes_objects>)
add_library(vdes_static STATIC $<TARGET_OBJECTS:vdes_objects>)
set_target_properties(vdes PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
set_target_properties(vdes_static PROPERTIES OUTPUT_NAME vdes)
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  target_link_options(vdes PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/vdes.map)
  set_target_properties(vdes PROPERTIES LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/vdes.map)
elseif(MINGW)
  # The compiler's own libraries go inside, so that an application ships one DLL.
  target_link_options(vdes PRIVATE -static)
endif()
foreach(library vdes vdes_static)
  add_library(vdes::${library} ALIAS ${library})
  target_link_libraries(${library} PRIVATE ${system_libraries})
  target_link_options(${library} PUBLIC ${VDES_INSTRUMENT})
  target_include_directories(${library} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
