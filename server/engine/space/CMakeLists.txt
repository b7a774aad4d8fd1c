pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET geos)

throng_layer(space
  SOURCES cells.c grid.c necks.c obstacles.c shape.c shape_union.c walls.c
  USES base
  LINKS PkgConfig::GEOS)
