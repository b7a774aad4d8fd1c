throng_layer(daemon/streaming
  SOURCES afar_view.c camera.c frame_encoder.c frames.c input_echoes.c interest_grid.c publisher.c
  USES daemon/access)
