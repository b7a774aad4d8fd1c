throng_layer(nav
  SOURCES beacons.c bends.c chart.c corridor.c flood.c follow.c graph.c ground.c horizons.c hubs.c links.c lookup.c
    nav.c plan.c rim.c search.c sight.c terrain.c way.c
  USES agent space)
