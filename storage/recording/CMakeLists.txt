throng_layer(storage/recording
  SOURCES checkpoints.c hosted.c record_buffer.c recording.c run_rows.c writer.c
  USES storage/trajectories LINKS PkgConfig::ZSTD)
