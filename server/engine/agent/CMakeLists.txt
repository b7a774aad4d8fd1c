throng_layer(agent
  SOURCES fields.c goal.c
  USES base)
