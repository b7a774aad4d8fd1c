throng_bench(path SOURCES path.c path_detour.cpp USES nav)
target_link_libraries(bench_path PRIVATE bench_mesh)
add_test(NAME bench/path COMMAND bench_path town-100 --repeats 1 --cell 0.5)
