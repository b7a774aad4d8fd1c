# A script: writes OUTPUT, a source that defines WORLD_FINGERPRINT as a hash of FILES and MACHINE.
set(hashes ${MACHINE})
foreach(file ${FILES})
  file(SHA256 ${file} hash)
  string(APPEND hashes ${hash})
endforeach()
string(SHA256 hash ${hashes})
string(SUBSTRING ${hash} 0 16 hash)
file(WRITE ${OUTPUT} "const char WORLD_FINGERPRINT[] = \"${hash}\";\n")
