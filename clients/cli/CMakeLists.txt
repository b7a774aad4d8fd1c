pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET cairo cairo-svg)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(POPT REQUIRED IMPORTED_TARGET popt)
find_package(GIF 5 REQUIRED)

throng_layer(cli
  SOURCES
    batch_world.c command_line.c daemon.c flags.c interrupt.c memory.c messages.c progress.c
    run_reader.c scene.c scene_reader.c suggest.c sweep.c text.c world_input.c world_options.c

    commands/backup.c commands/bench.c commands/calibrate.c commands/delete.c commands/export.c
    commands/inspect.c commands/jobs.c commands/order.c commands/path.c commands/play.c
    commands/plot.c commands/query.c commands/results.c commands/run.c commands/runs.c
    commands/scenarios.c commands/score.c commands/show.c commands/status.c commands/submit.c
    commands/token.c commands/watch.c commands/worlds.c

    formats/csv.c formats/decimal.c formats/describe.c formats/files.c formats/json.c formats/rec.c
    formats/row_writer.c formats/table.c formats/trajectory.c formats/verdict.c

    pictures/animation.c pictures/axes.c pictures/picture.c
    pictures/plot_density.c pictures/plot_flow.c pictures/plot_grid.c pictures/plot_paths.c
    pictures/plot_speed.c pictures/polylines.c pictures/sketch.c
  USES client
  LINKS PkgConfig::CAIRO PkgConfig::JANSSON GIF::GIF PkgConfig::POPT)

add_executable(throng main.c)
target_link_libraries(throng PRIVATE throng_cli)
