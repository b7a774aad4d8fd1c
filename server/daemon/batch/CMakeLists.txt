throng_layer(daemon/batch
  SOURCES attempt.c batch.c chunked_message.c dispatcher.c local.c queue_consumer.c scratch.c state.c
    worker.c
  USES daemon/hosting LINKS PkgConfig::OPENSSL)
