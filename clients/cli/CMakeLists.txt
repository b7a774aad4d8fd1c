pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET cairo cairo-svg)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(POPT REQUIRED IMPORTED_TARGET popt)
find_package(GIF 5 REQUIRED)

throng_layer(cli
  SOURCES
    batch.c daemon.c flags.c input.c interrupt.c options.c progress.c report.c scene.c settings.c
    stored.c subject.c suggest.c sweep.c variants.c

    commands/bench.c commands/calibrate.c commands/catalogue.c commands/export.c commands/inspect.c
    commands/jobs.c commands/order.c commands/path.c commands/play.c commands/query.c
    commands/results.c commands/run.c commands/runs.c commands/score.c commands/show.c
    commands/status.c commands/submit.c commands/tokens.c commands/upkeep.c commands/watch.c
    commands/worlds.c

    formats/csv.c formats/decimal.c formats/output.c formats/present.c formats/rec.c formats/rows.c
    formats/table.c formats/trajectory.c formats/verdict.c

    pictures/axes.c pictures/figure.c pictures/film.c pictures/motion.c pictures/picture.c
    pictures/plot.c pictures/study.c pictures/study_density.c pictures/study_flow.c
    pictures/study_speed.c pictures/tracks.c
  USES client
  LINKS PkgConfig::CAIRO PkgConfig::JANSSON GIF::GIF PkgConfig::POPT)

add_executable(throng main.c)
target_link_libraries(throng PRIVATE throng_cli)
