pkg_check_modules(OPENSSL REQUIRED IMPORTED_TARGET GLOBAL openssl>=3)

set(sources channel.c client.c commands.c connect.c error.c frame_cache.c players.c
  request_arena.c socket.c tls.c views.c worlds.c)

# The static target with the private headers and names, which only the `throng` command may use.
throng_layer(client SOURCES ${sources} USES proto LINKS PkgConfig::OPENSSL)
target_include_directories(throng_client PUBLIC include)
set_target_properties(throng_client PROPERTIES
  POSITION_INDEPENDENT_CODE ON
  C_VISIBILITY_PRESET hidden)

# libthrong.so exports throng.h and nothing else.
add_library(throng_shared SHARED $<TARGET_OBJECTS:throng_client>)
add_library(throng::throng ALIAS throng_shared)
target_include_directories(throng_shared INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(throng_shared PRIVATE throng_proto PkgConfig::OPENSSL)
set_target_properties(throng_shared PROPERTIES
  OUTPUT_NAME throng
  EXPORT_NAME throng
  VERSION ${PROJECT_VERSION}
  SOVERSION 0)

# libthrong.a is one object with the rest made local, so that no name clashes with a game's own.
# That takes machine code, even in a project that optimises at link time.
target_compile_options(throng_client PRIVATE -fno-lto)
target_compile_options(throng_proto PRIVATE -fno-lto)
set(archive ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/libthrong.a)
add_custom_command(OUTPUT ${archive}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}
  COMMAND ${CMAKE_LINKER} -r -o throng.o
    $<TARGET_OBJECTS:throng_client> $<TARGET_OBJECTS:throng_proto>
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden throng.o
  COMMAND ${CMAKE_AR} rcs ${archive} throng.o
  DEPENDS throng_client throng_proto
  COMMAND_EXPAND_LISTS)
add_custom_target(throng_archive ALL DEPENDS ${archive})

add_library(throng_static INTERFACE)
add_library(throng::static ALIAS throng_static)
add_dependencies(throng_static throng_archive)
target_include_directories(throng_static INTERFACE include)
target_link_libraries(throng_static INTERFACE
  ${archive} PkgConfig::PROTOBUF_C PkgConfig::OPENSSL m)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

foreach(name example game)
  add_executable(throng_${name} ${name}.c)
  target_link_libraries(throng_${name} PRIVATE throng::throng)
  set_target_properties(throng_${name} PROPERTIES OUTPUT_NAME throng-${name})
endforeach()
