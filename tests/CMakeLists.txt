pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# Each unit/LAYER/NAME_test.c is one program, linked with that layer and with the other sources
# of its folder.
file(GLOB tests CONFIGURE_DEPENDS unit/*/*_test.c)
foreach(source ${tests})
  cmake_path(GET source STEM name)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME layer)

  if(layer STREQUAL "train" AND NOT TARGET throng_train)
    continue()
  endif()

  if(NOT TARGET ${layer}_testing)
    file(GLOB support CONFIGURE_DEPENDS ${folder}/*.c)
    list(FILTER support EXCLUDE REGEX "_test\\.c$")
    add_library(${layer}_testing STATIC unit/testing.c ${support})
    target_include_directories(${layer}_testing PUBLIC unit)
    target_link_libraries(${layer}_testing PUBLIC throng_${layer} PkgConfig::CMOCKA m)
    if(layer STREQUAL "world")
      target_link_libraries(world_testing PUBLIC throng_scenario)
    endif()
    target_compile_definitions(${layer}_testing PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  endif()

  add_executable(${layer}_${name} ${source})
  target_link_libraries(${layer}_${name} PRIVATE ${layer}_testing)
  set_target_properties(${layer}_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${layer}/${name} COMMAND ${layer}_${name})
endforeach()

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/bench/CMakeLists.txt)
  add_subdirectory(bench)
endif()
