throng_layer(world
  SOURCES agents.c commands.c contacts.c goals.c world.c
  USES steer scenario metrics)
