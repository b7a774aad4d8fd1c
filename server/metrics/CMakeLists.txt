throng_layer(metrics
  SOURCES tally.c
  USES space)
