throng_bench(load SOURCES load.c load_daemon.c load_pests.c load_player.c USES client)
target_compile_definitions(bench_load PRIVATE THRONGD="$<TARGET_FILE:throngd>")
add_dependencies(bench_load throngd)

add_test(NAME bench/load COMMAND bench_load town-1000 --clients 20 --pests 1 --seconds 2 --warm-up 0)
