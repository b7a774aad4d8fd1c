throng_layer(daemon/hosting
  SOURCES cluster_directory.c directory.c host.c live_world.c notices.c pace.c persistence.c
    playback.c playback_cache.c services.c world_open.c
  USES daemon/streaming)
