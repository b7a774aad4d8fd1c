# Only the package has a live configuration file; `cmake --install` leaves /etc alone.
file(COPY ${CPACK_TEMPORARY_DIRECTORY}/usr/share/throng/throngd.conf
  DESTINATION ${CPACK_TEMPORARY_DIRECTORY}/etc/throng)
