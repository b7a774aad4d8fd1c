throng_layer(daemon/requests
  SOURCES calibrate.c call.c handlers.c inspect.c maintenance.c paths.c query.c replay.c
    run_frames.c runs.c session.c status.c sweep_plan.c sweep_summary.c sweeps.c tokens.c upload.c
    world_directory.c worlds.c
  USES daemon/batch)
