throng_layer(storage/trajectories
  SOURCES chunk.c chunk_builder.c leg_builder.c legs.c positions.c radix_sort.c scan.c
  USES storage/schema LINKS PkgConfig::ZSTD)
