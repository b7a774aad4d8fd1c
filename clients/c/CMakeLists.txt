pkg_check_modules(OPENSSL REQUIRED IMPORTED_TARGET openssl>=3)

set(sources client.c commands.c dial.c draft.c error.c follow.c link.c mirror.c players.c tls.c
  views.c worlds.c)

# Static, and with the private headers, for the `throng` command.
throng_layer(client SOURCES ${sources} USES proto LINKS PkgConfig::OPENSSL)
target_include_directories(throng_client PUBLIC include)
set_target_properties(throng_client PROPERTIES
  POSITION_INDEPENDENT_CODE ON
  C_VISIBILITY_PRESET hidden)

# libthrong.so exports throng.h and nothing else.
add_library(throng_shared SHARED $<TARGET_OBJECTS:throng_client>)
add_library(throng::throng ALIAS throng_shared)
target_include_directories(throng_shared INTERFACE include)
target_link_libraries(throng_shared PRIVATE throng_proto PkgConfig::OPENSSL)
set_target_properties(throng_shared PROPERTIES
  OUTPUT_NAME throng
  VERSION ${PROJECT_VERSION}
  SOVERSION 0)

add_executable(throng_example example.c)
target_link_libraries(throng_example PRIVATE throng::throng)
set_target_properties(throng_example PROPERTIES OUTPUT_NAME throng-example)
