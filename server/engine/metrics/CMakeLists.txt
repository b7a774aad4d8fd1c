throng_layer(metrics
  SOURCES contacts.c csv.c metric.c motion.c rec.c scorer.c tally.c track_file.c tracks.c
  USES space)
