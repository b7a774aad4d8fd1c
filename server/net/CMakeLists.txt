if(NOT TARGET throng_world)
  return()
endif()

pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(POPT REQUIRED IMPORTED_TARGET popt)

throng_layer(net
  SOURCES
    audience.c call.c connection.c directory.c handlers.c host.c listener.c messages.c peer.c post.c
    replay.c report.c run_frames.c run_requests.c server.c session.c simulation.c snapshot.c
    stored.c translate.c world_requests.c
  USES world storage proto)
target_link_libraries(throng_net PUBLIC PkgConfig::UV)

add_executable(throngd main.c)
target_link_libraries(throngd PRIVATE throng_net PkgConfig::POPT)
