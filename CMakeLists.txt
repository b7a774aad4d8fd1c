cmake_minimum_required(VERSION 3.25)
project(throng VERSION 0.1.0 LANGUAGES C)

option(THRONG_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(THRONG_WERROR "Treat warnings as errors" OFF)
set(THRONG_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")

include(cmake/Flags.cmake)
include(cmake/Layers.cmake)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

foreach(folder
    server/base server/space server/nav server/steer server/proxy server/scenario server/metrics
    server/world proto storage server/train server/net clients/c clients/cli clients/web)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

if(THRONG_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(THRONG_TESTS OR THRONG_SANITIZE MATCHES "fuzzer")
  add_subdirectory(tests/fuzz)
endif()
