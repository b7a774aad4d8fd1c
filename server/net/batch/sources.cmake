pkg_check_modules(NATS REQUIRED IMPORTED_TARGET libnats>=3.4)

target_sources(throng_net PRIVATE
  batch/atlas.c batch/attempt.c batch/batch.c batch/broker.c batch/dispatcher.c batch/flags.c
  batch/local.c batch/parcel.c batch/plan.c batch/requests.c batch/scratch.c batch/statistics.c
  batch/summary.c batch/tap.c batch/worker.c)
target_link_libraries(throng_net PRIVATE PkgConfig::NATS)
