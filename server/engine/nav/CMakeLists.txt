throng_layer(nav
  SOURCES corridor.c free_space.c graph.c graph_build.c graph_search.c ground.c horizons.c
    hub_labels.c hub_query.c landmarks.c nav_data.c nearest_free.c nodes.c pathfinder.c planner.c
    visibility.c
  USES agent space)
