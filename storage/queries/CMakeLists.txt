throng_layer(storage/queries SOURCES memory_limit.c query.c runs.c samples.c scope.c
  USES storage/trajectories)
