/* The server's side of TLS, over buffers: it never touches a socket. */
#pragma once

#include "base/error.h"
#include "proto/bytes.h"

typedef struct ssl_ctx_st TlsIdentity;
typedef struct ssl_st Tls;

/* PEM files. The first holds the certificate, then any intermediates. */
TlsIdentity *tls_identity_load(const char *certificate_path, const char *key_path, Error *error);
void tls_identity_free(TlsIdentity *identity); /* takes null */

Tls *tls_create(TlsIdentity *identity);
void tls_destroy(Tls *tls); /* takes null */

/* Appends what the bytes decrypt to. False once the stream has ended or is broken. */
bool tls_decrypt(Tls *tls, const void *data, size_t size, Bytes *plain);

bool tls_encrypt(Tls *tls, const Bytes *plain);
void tls_shut_down(Tls *tls);

/* Appends all that is to be sent. Each of the three above can add to that. */
void tls_take_output(Tls *tls, Bytes *out);
