# Debian: libembree-dev.
find_path(EMBREE_INCLUDE_DIR embree3/rtcore.h)
find_library(EMBREE_LIBRARY embree3)
if(EMBREE_INCLUDE_DIR AND EMBREE_LIBRARY)
  target_link_libraries(vdes-bench PRIVATE ${EMBREE_LIBRARY})
  set_property(SOURCE shapes/embree_peer.c APPEND PROPERTY COMPILE_DEFINITIONS BENCH_WITH_EMBREE)
else()
  message(STATUS "vdes-bench shapes runs without Embree 3, which was not found")
endif()
