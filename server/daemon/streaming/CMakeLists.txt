throng_layer(daemon/streaming
  SOURCES afar.c camera.c echoes.c frame_encoder.c frames.c interest_grid.c publisher.c
  USES daemon/access)
