enable_language(CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_FLAGS_RELEASE ${CMAKE_C_FLAGS_RELEASE})
get_directory_property(options COMPILE_OPTIONS)
list(TRANSFORM options REPLACE "^(-W.*-prototypes)$" "$<$<COMPILE_LANGUAGE:C>:\\1>")
set_directory_properties(PROPERTIES COMPILE_OPTIONS "${options}")

pkg_check_modules(POPT REQUIRED IMPORTED_TARGET popt)
find_path(RECAST_INCLUDE DetourCrowd.h PATH_SUFFIXES recastnavigation REQUIRED)

add_library(bench_measure STATIC measure.c)
target_include_directories(bench_measure PUBLIC .)
target_link_libraries(bench_measure PUBLIC throng_scenario PkgConfig::POPT)

add_library(bench_mesh STATIC mesh.cpp)
target_include_directories(bench_mesh SYSTEM PUBLIC ${RECAST_INCLUDE})
target_link_libraries(bench_mesh PUBLIC bench_measure Detour PRIVATE Recast)

# throng_bench(NAME SOURCES ... USES layer ...) is what `tests/bench/run NAME` builds and runs.
function(throng_bench name)
  cmake_parse_arguments(PARSE_ARGV 1 bench "" "" "SOURCES;USES")
  list(TRANSFORM bench_USES PREPEND throng_)
  add_executable(bench_${name} ${bench_SOURCES})
  target_link_libraries(bench_${name} PRIVATE bench_measure ${bench_USES})
  target_compile_definitions(bench_${name} PRIVATE BENCH_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  set_target_properties(bench_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

throng_bench(step SOURCES step/main.c step/run.c step/start.c step/table.c step/detour.cpp
  USES world)
target_link_libraries(bench_step PRIVATE bench_mesh DetourCrowd Threads::Threads)
target_compile_definitions(bench_step PRIVATE THRONG_COMMAND="$<TARGET_FILE:throng>")
add_dependencies(bench_step throng throngd)

throng_bench(archive SOURCES archive.c USES world storage)

throng_bench(seam SOURCES seam.c USES world)

throng_bench(quality SOURCES quality.c USES world)
target_include_directories(bench_quality PRIVATE ../unit/world)
target_sources(bench_quality PRIVATE ../unit/world/flows.c ../unit/world/scenes.c)

include(path.cmake OPTIONAL)
include(proxy.cmake)
include(load.cmake)

# These keep the benchmarks working; they pass whatever the timings are.
add_test(NAME bench/step COMMAND bench_step town-100 --frames 40 --repeats 1)
add_test(NAME bench/archive COMMAND bench_archive open-100 --frames 40 --repeats 1)
add_test(NAME bench/seam COMMAND bench_seam open-100 --frames 5)
