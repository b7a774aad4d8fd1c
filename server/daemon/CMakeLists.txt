pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(POPT REQUIRED IMPORTED_TARGET popt)
pkg_check_modules(OPENSSL REQUIRED IMPORTED_TARGET openssl>=3)
pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET libwebsockets)
pkg_check_modules(NATS REQUIRED IMPORTED_TARGET libnats>=3.4)

throng_layer(daemon
  SOURCES
    config.c post.c server.c

    transport/address.c transport/connection.c transport/doors.c transport/http.c
    transport/listener.c transport/peer.c transport/site.c transport/stream.c transport/tls.c
    transport/websocket.c

    access/grant.c access/keyring.c access/limits.c access/players.c access/quotas.c

    requests/calibrate.c requests/call.c requests/handlers.c requests/import.c requests/inspect.c
    requests/paths.c requests/query.c requests/replay.c requests/run_frames.c requests/runs.c
    requests/session.c requests/status.c requests/survey.c requests/tokens.c requests/upkeep.c
    requests/upload.c requests/worlds.c

    hosting/directory.c hosting/host.c hosting/lasting.c hosting/origins.c hosting/pace.c
    hosting/playback.c hosting/tape.c

    streaming/afar.c streaming/audience.c streaming/camera.c streaming/echoes.c
    streaming/footsteps.c streaming/frames.c streaming/packer.c streaming/roster.c

    batch/atlas.c batch/attempt.c batch/batch.c batch/broker.c batch/dispatcher.c batch/flags.c
    batch/local.c batch/parcel.c batch/plan.c batch/requests.c batch/scratch.c batch/statistics.c
    batch/summary.c batch/tap.c batch/worker.c
  USES run)
target_link_libraries(throng_daemon
  PUBLIC PkgConfig::UV PkgConfig::POPT
  PRIVATE PkgConfig::NATS PkgConfig::OPENSSL PkgConfig::WEBSOCKETS)

add_executable(throngd main.c)
target_link_libraries(throngd PRIVATE throng_daemon throng_viewer)
