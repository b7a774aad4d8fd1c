throng_layer(metrics
  SOURCES contacts.c csv_reader.c metric.c motion.c rec_reader.c scorer.c tally.c track_file.c
    tracks.c
  USES space)
