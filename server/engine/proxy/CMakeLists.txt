throng_layer(proxy
  SOURCES delays.c goal_slots.c least_squares.c mixture.c neck_queues.c next_segment.c proxy.c
    segment_grid.c serialization.c views.c
  USES nav)
