throng_layer(run
  SOURCES agent_codec.c checkpoint.c checks.c command_codec.c command_log.c destinations.c import.c
    messages.c replay.c report.c results.c scenario_codec.c scoring.c simulation.c world_spec.c
  USES world scenario storage proto)
