throng_layer(world
  SOURCES admission.c agents.c calibration.c checkpoint_exact.c checkpoint_portable.c collisions.c
    commands.c detail.c goals.c ground_changes.c inspect.c orders.c owners.c placement.c queries.c
    step.c travel_times.c world.c
  USES steer proxy metrics)
