/* The client's side of TLS, over buffers: OpenSSL's own socket writes could raise SIGPIPE. */
#pragma once

#include "proto/bytes.h"
#include "throng.h"

typedef struct ssl_st Tls;

/* The daemon's certificate must name `host`, and be signed by an authority in the PEM file, or by a
 * system authority if the path is null. */
Tls *tls_open(const char *host, const char *authority_path, ThrongError *error);
void tls_close(Tls *tls); /* takes null */

/* Takes what has come from the socket, if anything, and goes on with the handshake. */
bool tls_feed(Tls *tls, const void *data, size_t size, ThrongError *error);
bool tls_is_established(const Tls *tls);

/* Bytes decrypted into `plain`; 0 if more must be fed; -1 once the stream is over. */
int tls_read(Tls *tls, void *plain, int size);

/* Replaces the plain bytes, which may be none, by all that TLS has to send. */
bool tls_encrypt(Tls *tls, Bytes *bytes);
