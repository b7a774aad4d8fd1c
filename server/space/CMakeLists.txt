pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET geos)

throng_layer(space
  SOURCES shape.c
  USES base
  LINKS PkgConfig::GEOS)
