throng_layer(proxy
  SOURCES delays.c descent.c gates.c gatherings.c keep.c ledger.c mixture.c proxy.c stretch.c views.c
  USES nav)
