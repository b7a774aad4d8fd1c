throng_layer(steer
  SOURCES arrival.c corners.c crowd.c guard.c locomotion.c nearby.c passages.c patience.c
    portrait.c right_of_way.c senses.c sketch.c steering.c wayfinding.c
    hybrid/hybrid.c hybrid/knots.c hybrid/reaction.c hybrid/space_time.c
    fields/decision.c fields/fields.c fields/inspect.c fields/lattice.c
  KERNELS nearby_kernel.c senses_kernel.c hybrid/prediction_kernel.c
    fields/affordance_kernel.c fields/perception_kernel.c fields/survey_kernel.c
  USES nav)
