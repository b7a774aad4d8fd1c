pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

throng_layer(storage
  SOURCES archive.c batch.c chunk.c keys.c locks.c positions.c reading.c recording.c samples.c
    scan.c schema.c segment.c sql.c tokens.c writing.c
    adoption.c queue.c queue_reading.c
  USES base
  LINKS PkgConfig::ZSTD Threads::Threads)

# archive_connect hands out a connection.
target_link_libraries(throng_storage PUBLIC PkgConfig::SQLITE)
