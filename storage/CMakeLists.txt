pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

throng_layer(storage
  SOURCES
    run_import.c archive.c batch.c checkpoints.c chunk.c hosted.c keys.c legs.c locks.c positions.c
    query.c queue.c queue_reading.c memory_limit.c reading.c recording.c samples.c scan.c schema.c scope.c
    segment.c sql.c tokens.c trail.c upkeep.c writer.c writing.c
  USES base
  LINKS PkgConfig::ZSTD Threads::Threads)

# archive_connect hands out a connection.
target_link_libraries(throng_storage PUBLIC PkgConfig::SQLITE)

# The `positions` table for other programs' SQLite. Those programs have no sanitizer's runtime.
add_library(throng_positions MODULE extension.c chunk.c keys.c legs.c positions.c scan.c schema.c
  sql.c ../server/engine/base/error.c ../server/engine/base/log.c ../server/engine/base/memory.c)
target_include_directories(throng_positions PRIVATE
  $<TARGET_PROPERTY:throng_storage,INCLUDE_DIRECTORIES>)
target_compile_definitions(throng_positions PRIVATE THRONG_EXTENSION)
target_compile_options(throng_positions PRIVATE -fno-sanitize=all)
target_link_options(throng_positions PRIVATE -fno-sanitize=all LINKER:--no-undefined)
target_link_libraries(throng_positions PRIVATE PkgConfig::ZSTD m)
set_target_properties(throng_positions PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden)
