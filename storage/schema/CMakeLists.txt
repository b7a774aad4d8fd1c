throng_layer(storage/schema SOURCES columns.c database.c locks.c migrations.c records.c retention.c
  sql.c USES base LINKS Threads::Threads)
target_link_libraries(throng_storage_schema PUBLIC PkgConfig::SQLITE)
