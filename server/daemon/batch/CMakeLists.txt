throng_layer(daemon/batch
  SOURCES attempt.c batch.c chunked_message.c cluster_worker.c dispatcher.c local_worker.c
    queue_consumer.c scratch_folder.c state.c
  USES daemon/hosting LINKS PkgConfig::OPENSSL)
