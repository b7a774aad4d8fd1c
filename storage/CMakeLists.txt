pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

throng_layer(storage
  SOURCES archive.c batch.c chunk.c keys.c locks.c positions.c reading.c recording.c samples.c
    scan.c schema.c segment.c sql.c tokens.c writing.c
    adoption.c queue.c queue_reading.c
    legs.c query.c ration.c scope.c trail.c upkeep.c
    checkpoints.c hosted.c
  USES base
  LINKS PkgConfig::ZSTD Threads::Threads)

# archive_connect hands out a connection.
target_link_libraries(throng_storage PUBLIC PkgConfig::SQLITE)

# The `positions` table for other programs' SQLite. Those programs have no sanitizer's runtime.
add_library(throng_positions MODULE extension.c chunk.c keys.c legs.c positions.c scan.c schema.c
  sql.c ../server/base/error.c ../server/base/log.c ../server/base/memory.c)
target_include_directories(throng_positions PRIVATE
  $<TARGET_PROPERTY:throng_storage,INCLUDE_DIRECTORIES>)
target_compile_definitions(throng_positions PRIVATE THRONG_EXTENSION)
target_compile_options(throng_positions PRIVATE -fno-sanitize=all)
target_link_options(throng_positions PRIVATE -fno-sanitize=all LINKER:--no-undefined)
target_link_libraries(throng_positions PRIVATE PkgConfig::ZSTD m)
set_target_properties(throng_positions PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden)
