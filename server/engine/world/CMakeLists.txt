# All that can change a run's bits, or the layout of a checkpoint's exact part.
set(simulation engine scenario)
list(TRANSFORM simulation REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/server/\\1/*")
file(GLOB_RECURSE simulation CONFIGURE_DEPENDS ${simulation}
  ${PROJECT_SOURCE_DIR}/server/engine/metrics/tally.*)
set(script ${PROJECT_SOURCE_DIR}/cmake/Fingerprint.cmake)
add_custom_command(OUTPUT fingerprint.c
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=fingerprint.c "-DFILES=${simulation}"
    -DMACHINE=${CMAKE_SYSTEM_PROCESSOR}-${CMAKE_SIZEOF_VOID_P} -P ${script}
  DEPENDS ${simulation} ${script}
  COMMENT "Taking the simulation's fingerprint"
  VERBATIM)

throng_layer(world
  SOURCES agents.c calibration.c changes.c commands.c contacts.c detail.c goals.c inspect.c
    placement.c queries.c trial.c world.c
    exact.c history.c portable.c ${CMAKE_CURRENT_BINARY_DIR}/fingerprint.c
  USES steer proxy scenario metrics)
