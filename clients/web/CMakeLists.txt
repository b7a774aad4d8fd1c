# Bundles the viewer into the library throng_viewer, which holds the files that throngd serves.
# It needs no npm package, and works on a copy so that it writes nothing among the sources.
find_program(NODE NAMES node nodejs REQUIRED)
find_program(ESBUILD esbuild REQUIRED)

set(here ${CMAKE_CURRENT_SOURCE_DIR})
file(GLOB_RECURSE inputs CONFIGURE_DEPENDS src/*.ts viewer/* tools/*.js
  ${PROJECT_SOURCE_DIR}/proto/throng/*.proto)
list(REMOVE_ITEM inputs ${here}/src/messages.ts)

add_custom_command(OUTPUT viewer_files.c
  COMMAND ${CMAKE_COMMAND} -E rm -rf stage
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${here}/src stage/src
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${here}/viewer stage/viewer
  COMMAND ${NODE} ${here}/tools/generate.js ${PROJECT_SOURCE_DIR}/proto stage/src/messages.ts
  COMMAND ${ESBUILD} stage/viewer/main.ts stage/viewer/style.css --outdir=stage/site
    --alias:throng=./stage/src/index.ts --bundle --minify --format=esm --target=es2020
    --log-level=warning
  COMMAND ${NODE} ${here}/tools/embed.js viewer_files.c
    stage/viewer/index.html stage/viewer/icon.svg stage/site/main.js stage/site/style.css
  DEPENDS ${inputs}
  COMMENT "Bundling the viewer"
  VERBATIM)

add_library(throng_viewer STATIC viewer_files.c)
target_link_libraries(throng_viewer PRIVATE throng_daemon_transport)
