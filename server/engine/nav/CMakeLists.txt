throng_layer(nav
  SOURCES beacons.c bends.c chart.c corridor.c flood.c graph.c ground.c horizons.c hubs.c graph_build.c lookup.c
    pathfinder.c plan.c rim.c sight.c terrain.c
  USES agent space)
