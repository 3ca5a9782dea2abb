# The page's sources are ordinary files, joined and embedded at build time. A script follows those that it imports.
set(page_folder ${CMAKE_CURRENT_LIST_DIR}/page)
set(page_scripts algebra.js dom.js meshes.js camera.js renderer.js shadow.js viewer.js gestures.js lists.js
  check.js timeline.js plan.js features.js parts.js
  concept_graph.js concept.js plots.js main.js)
list(TRANSFORM page_scripts PREPEND ${page_folder}/)
file(GLOB page_styles CONFIGURE_DEPENDS ${page_folder}/*.css)
set(page_source ${CMAKE_CURRENT_BINARY_DIR}/report/page_template.c)
add_custom_command(OUTPUT ${page_source}
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${page_folder} "-DSCRIPTS=${page_scripts}" -DOUTPUT=${page_source}
    -P ${CMAKE_CURRENT_LIST_DIR}/embed_page.cmake
  DEPENDS ${page_scripts} ${page_folder}/page.html ${page_styles} ${CMAKE_CURRENT_LIST_DIR}/embed_page.cmake
  COMMENT "Embedding the report page" VERBATIM)
target_sources(vdes_objects PRIVATE ${page_source})
