pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET cairo cairo-svg)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(POPT REQUIRED IMPORTED_TARGET popt)
find_package(GIF 5 REQUIRED)

throng_layer(cli
  SOURCES
    bench.c catalogue.c inspect.c order.c path.c run.c runs.c score.c watch.c worlds.c
    batch.c daemon.c input.c subject.c variants.c verdict.c
    flags.c interrupt.c options.c present.c progress.c report.c suggest.c table.c
    csv.c decimal.c figure.c output.c picture.c plot.c rec.c scene.c tracks.c trajectory.c
    calibrate.c settings.c status.c tokens.c
    jobs.c results.c submit.c sweep.c
    axes.c export.c film.c motion.c play.c query.c rows.c show.c stored.c upkeep.c
    study.c study_density.c study_flow.c study_speed.c
  USES client
  LINKS PkgConfig::CAIRO PkgConfig::JANSSON GIF::GIF PkgConfig::POPT)

add_executable(throng main.c)
target_link_libraries(throng PRIVATE throng_cli)
