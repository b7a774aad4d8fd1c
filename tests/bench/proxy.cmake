throng_bench(proxy-accuracy SOURCES proxy_accuracy.c USES world)
throng_bench(proxy-fit SOURCES proxy_fit.c proxy_scenes.c USES world)
throng_bench(proxy-scale SOURCES proxy_scale.c USES world)

add_test(NAME bench/proxy-accuracy COMMAND bench_proxy-accuracy one-wide-bridge --journeys 30)
add_test(NAME bench/proxy-scale COMMAND bench_proxy-scale --agents 2000 --frames 20 --settle 20)

# fitted.h is exactly what its generator writes.
add_test(NAME bench/proxy-fit COMMAND sh -c [["$0" --no-fit --output /dev/stdout | diff - "$1"]]
  $<TARGET_FILE:bench_proxy-fit> ${PROJECT_SOURCE_DIR}/server/engine/proxy/fitted.h)
