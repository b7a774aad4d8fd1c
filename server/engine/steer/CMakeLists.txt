throng_layer(steer
  SOURCES arrival.c control.c corners.c crowd.c detours.c groups.c guard.c inspect.c locomotion.c nearby.c
    passages.c perception.c progress.c right_of_way.c sketch.c steering.c step.c tail.c wayfinding.c
    hybrid/deadlock.c hybrid/module.c hybrid/inspect.c hybrid/reaction.c hybrid/space_time.c
    fields/decision.c fields/module.c fields/inputs.c fields/inspect.c fields/lattice.c
    learned/features.c learned/forest.c learned/inspect.c learned/module.c learned/model.c
    learned/observation.c learned/policy.c
  KERNELS nearby_kernel.c perception_kernel.c hybrid/prediction_kernel.c
    fields/affordance_kernel.c fields/perception_kernel.c fields/walls_kernel.c
    learned/sweep_kernel.c
  USES nav)

set(model ${CMAKE_CURRENT_SOURCE_DIR}/learned/default.model)
set_source_files_properties(learned/model.c PROPERTIES
  COMPILE_DEFINITIONS MODEL_BUILTIN_PATH="${model}" OBJECT_DEPENDS ${model})
