# throng_layer(NAME SOURCES ... [KERNELS ...] [USES layer ...] [LINKS library ...])
#
# Makes the current folder the static library throng_NAME. Its headers are included as
# "NAME/file.h", through an include root that holds this folder alone, so an include of a layer
# that is not listed in USES does not compile. KERNELS are built once for each instruction set
# (see base/simd.h).
#
# NAME may be a path such as daemon/access, which makes throng_daemon_access.
function(throng_layer folder)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "SOURCES;KERNELS;USES;LINKS")
  string(REPLACE / _ name ${folder})
  set(root ${PROJECT_BINARY_DIR}/include/${name})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${root}/${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${folder} SYMBOLIC)
  list(TRANSFORM layer_USES REPLACE / _)
  list(TRANSFORM layer_USES PREPEND throng_)

  add_library(throng_${name} STATIC ${layer_SOURCES})
  target_include_directories(throng_${name} PUBLIC ${root})
  target_link_libraries(throng_${name} PUBLIC ${layer_USES} PRIVATE ${layer_LINKS})

  if(NOT layer_KERNELS)
    return()
  endif()
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set(flags_avx2 -mavx2 -mbmi -mpopcnt)
    set(flags_avx512 ${flags_avx2} -mavx512f -mavx512dq -mavx512vl)
  endif()
  foreach(isa baseline avx2 avx512)
    set(kernels throng_${name}_${isa})
    add_library(${kernels} OBJECT ${layer_KERNELS})
    target_include_directories(${kernels} PRIVATE ${root})
    target_link_libraries(${kernels} PRIVATE ${layer_USES})
    target_compile_definitions(${kernels} PRIVATE SIMD_SUFFIX=${isa})
    target_compile_options(${kernels} PRIVATE ${flags_${isa}})
    target_sources(throng_${name} PRIVATE $<TARGET_OBJECTS:${kernels}>)
  endforeach()
  # Linters and editors need each file once.
  set_target_properties(throng_${name}_avx2 throng_${name}_avx512
    PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()
