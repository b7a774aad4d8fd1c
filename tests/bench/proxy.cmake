throng_bench(proxy-accuracy SOURCES proxy_accuracy.c USES world)
throng_bench(proxy-fit SOURCES proxy_fit.c proxy_scenes.c USES world)
throng_bench(proxy-scale SOURCES proxy_scale.c USES world)

add_test(NAME bench/proxy-accuracy COMMAND bench_proxy-accuracy one-wide-bridge --journeys 30)
add_test(NAME bench/proxy-scale COMMAND bench_proxy-scale --agents 2000 --frames 20 --settle 20)
