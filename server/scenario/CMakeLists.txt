pkg_check_modules(SCENARIO_LIBRARIES REQUIRED IMPORTED_TARGET libxml-2.0 jansson geos)

# Writes suite/CATEGORY/NAME.json into the table that suite.h declares.
function(embed_suite output)
  set(rows "")
  foreach(category small large people)
    file(GLOB cases CONFIGURE_DEPENDS suite/${category}/*.json)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${cases})
    foreach(case ${cases})
      cmake_path(GET case STEM name)
      file(READ ${case} json)
      string(JSON description GET "${json}" description)
      foreach(text json description)
        string(REGEX REPLACE "([\\\"?])" "\\\\\\1" ${text} "${${text}}")
        string(REPLACE "\n" "\\n" ${text} "${${text}}")
      endforeach()
      string(APPEND rows "{{\"${name}\", \"${category}\", \"${description}\"},\n \"${json}\"},\n")
    endforeach()
  endforeach()
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include "scenario/suite.h"

const SuiteCase SUITE_CASES[] = {
@rows@};
const size_t SUITE_CASE_COUNT = COUNT_OF(SUITE_CASES);
]])
endfunction()

embed_suite(${CMAKE_CURRENT_BINARY_DIR}/suite.c)

throng_layer(scenario
  SOURCES builder.c builtin.c demo.c file.c instantiate.c json.c json_obstacles.c json_scenario.c
    movingai_map.c movingai_queries.c node.c scenario.c spot_sampler.c steerbench.c text.c
    transform.c wkt.c xml.c ${CMAKE_CURRENT_BINARY_DIR}/suite.c
  USES world
  LINKS PkgConfig::SCENARIO_LIBRARIES)
