throng_layer(storage/jobs SOURCES listing.c queue.c run_import.c USES storage/schema)
