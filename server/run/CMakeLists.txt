throng_layer(run
  SOURCES checkpoint.c chronicle.c destinations.c judge.c limits.c messages.c owners.c quotas.c
    replay.c report.c simulation.c stored.c translate.c
  USES world scenario storage proto)
