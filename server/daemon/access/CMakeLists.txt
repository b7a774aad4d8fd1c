throng_layer(daemon/access SOURCES grant.c limits.c players.c quotas.c token_cache.c
  USES daemon/transport LINKS PkgConfig::OPENSSL)
