pkg_check_modules(UV REQUIRED IMPORTED_TARGET GLOBAL libuv)
pkg_check_modules(POPT REQUIRED IMPORTED_TARGET GLOBAL popt)
pkg_check_modules(OPENSSL REQUIRED IMPORTED_TARGET GLOBAL openssl>=3)
pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET GLOBAL libwebsockets)
pkg_check_modules(NATS REQUIRED IMPORTED_TARGET GLOBAL libnats>=3.4)

# Each layer uses only those before it.
foreach(layer transport access streaming hosting batch requests)
  add_subdirectory(${layer})
endforeach()
throng_layer(daemon SOURCES config.c server.c USES daemon/requests)
target_link_libraries(throng_daemon PUBLIC PkgConfig::POPT)

add_executable(throngd main.c)
target_link_libraries(throngd PRIVATE throng_daemon throng_viewer)
