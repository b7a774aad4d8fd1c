throng_layer(world
  SOURCES agents.c calibration.c changes.c commands.c contacts.c detail.c goals.c inspect.c
    placement.c queries.c trial.c world.c
  USES steer proxy scenario metrics)
