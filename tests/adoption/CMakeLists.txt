# An application's project. It builds PROGRAM against libvdes: fetched from VDES_URL if that is given, or else installed.
cmake_minimum_required(VERSION 3.21)
project(application C)

if(VDES_URL)
  include(FetchContent)
  FetchContent_Declare(vdes GIT_REPOSITORY ${VDES_URL} GIT_TAG main)
  FetchContent_MakeAvailable(vdes)
else()
  find_package(vdes REQUIRED)
endif()

add_executable(cmake_shared ${PROGRAM})
target_link_libraries(cmake_shared PRIVATE vdes::vdes)
add_executable(cmake_static ${PROGRAM})
target_link_libraries(cmake_static PRIVATE vdes::vdes_static)
