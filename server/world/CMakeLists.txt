throng_layer(world
  SOURCES agents.c changes.c commands.c contacts.c detail.c goals.c placement.c queries.c inspect.c world.c
  USES steer proxy scenario metrics)
