pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(POPT REQUIRED IMPORTED_TARGET popt)
pkg_check_modules(OPENSSL REQUIRED IMPORTED_TARGET openssl>=3)
pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET libwebsockets)

throng_layer(net
  SOURCES
    address.c config.c doors.c grant.c http.c keyring.c limits.c pace.c site.c status.c stream.c
    tls.c token_requests.c websocket.c camera.c echoes.c owners.c packer.c players.c quotas.c
    audience.c call.c connection.c destinations.c directory.c handlers.c host.c judge.c listener.c
    messages.c paths.c peer.c post.c replay.c report.c roster.c run_frames.c run_requests.c server.c
    session.c simulation.c stored.c translate.c upload.c world_requests.c
    afar.c calibrate.c footsteps.c inspect.c survey.c
    chronicle.c import.c playback.c query.c tape.c upkeep.c
    checkpoint.c lasting.c origins.c past.c
  USES world storage proto)
target_link_libraries(throng_net
  PUBLIC PkgConfig::UV PkgConfig::POPT PRIVATE PkgConfig::OPENSSL PkgConfig::WEBSOCKETS)

add_executable(throngd main.c)
target_link_libraries(throngd PRIVATE throng_net throng_viewer)

include(batch/sources.cmake)
