throng_layer(base
  SOURCES clock.c error.c jobs.c log.c maths.c memory.c parameters.c phase.c record.c simd.c
  LINKS Threads::Threads)
target_link_libraries(throng_base PUBLIC m)
