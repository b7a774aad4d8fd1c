pkg_check_modules(XGBOOST IMPORTED_TARGET xgboost)
if(NOT XGBOOST_FOUND)
  message(STATUS "throng-train is left out: it needs XGBoost (libxgboost-dev)")
  return()
endif()
pkg_check_modules(TRAIN_LIBRARIES REQUIRED IMPORTED_TARGET jansson popt)

throng_layer(train
  SOURCES booster.c contexts.c corpus.c drill.c evaluate.c files.c fit.c oracle.c
    pipeline.c progress_bar.c rollout.c trial.c
  USES scenario storage
  LINKS PkgConfig::XGBOOST PkgConfig::TRAIN_LIBRARIES)

add_executable(throng-train main.c)
target_link_libraries(throng-train PRIVATE throng_train)
