pkg_check_modules(PROTOBUF_C REQUIRED IMPORTED_TARGET GLOBAL libprotobuf-c)
find_program(PROTOC_C protoc-c REQUIRED)

file(GLOB schemas CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} throng/v1/*.proto)
set(generated_root ${CMAKE_CURRENT_BINARY_DIR}/generated)
list(TRANSFORM schemas REPLACE "(.*)\\.proto" "${generated_root}/\\1.pb-c.c"
  OUTPUT_VARIABLE sources)
list(TRANSFORM sources REPLACE "c$" "h" OUTPUT_VARIABLE headers)

file(MAKE_DIRECTORY ${generated_root})
add_custom_command(OUTPUT ${sources} ${headers}
  COMMAND ${PROTOC_C} --c_out=${generated_root} ${schemas}
  DEPENDS ${schemas}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

throng_layer(proto SOURCES bytes.c decoder.c encoder.c framing.c shared_encoder.c ${sources})
target_include_directories(throng_proto SYSTEM PUBLIC ${generated_root})
target_include_directories(throng_proto PRIVATE ../server/engine) # only for base/varint.h
target_link_libraries(throng_proto PUBLIC PkgConfig::PROTOBUF_C m)

# It becomes part of libthrong, which exports none of it.
set_target_properties(throng_proto PROPERTIES
  POSITION_INDEPENDENT_CODE ON
  C_VISIBILITY_PRESET hidden)
