throng_layer(run
  SOURCES agent_codec.c checkpoint.c chronicle.c command_codec.c destinations.c judge.c messages.c
    replay.c report.c simulation.c stored.c translate.c
  USES world scenario storage proto)
