pkg_check_modules(LIBXML2 REQUIRED IMPORTED_TARGET libxml-2.0)

throng_layer(scenario
  SOURCES agent_def.c builtin.c demo.c draft.c draw.c loads.c movingai.c node.c outline.c placer.c scenario.c
    steerbench.c text.c transform.c xml.c
  USES space
  LINKS PkgConfig::LIBXML2)
