throng_layer(daemon/transport
  SOURCES address.c broker.c connection.c http.c http_site.c listeners.c mailbox.c peer.c stream.c
    tls.c websocket.c
  USES run
  LINKS PkgConfig::OPENSSL PkgConfig::WEBSOCKETS)
target_link_libraries(throng_daemon_transport PUBLIC PkgConfig::NATS PkgConfig::UV)
