pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET GLOBAL libzstd)

foreach(folder schema trajectories queries jobs recording)
  add_subdirectory(${folder})
endforeach()
throng_layer(storage SOURCES archive.c tokens.c upkeep.c
  USES storage/queries storage/jobs storage/recording)

# The `positions` table for other programs' SQLite. Those programs have no sanitizer's runtime.
add_library(throng_positions MODULE schema/migrations.c schema/sql.c trajectories/chunk.c
  trajectories/extension.c trajectories/legs.c trajectories/positions.c trajectories/radix_sort.c
  trajectories/scan.c
  ../server/engine/base/error.c ../server/engine/base/log.c ../server/engine/base/memory.c)
target_include_directories(throng_positions PRIVATE
  $<TARGET_PROPERTY:throng_storage_trajectories,INCLUDE_DIRECTORIES>)
target_compile_definitions(throng_positions PRIVATE THRONG_EXTENSION)
target_compile_options(throng_positions PRIVATE -fno-sanitize=all)
target_link_options(throng_positions PRIVATE -fno-sanitize=all LINKER:--no-undefined)
target_link_libraries(throng_positions PRIVATE PkgConfig::ZSTD m)
set_target_properties(throng_positions PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden)
