/* The server's side of TLS, through OpenSSL's memory BIOs. */
#include "daemon/transport/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <string.h>

#include "run/checks.h"

enum {
    RECORD_BYTES = 16 << 10
};

static bool fail(Error *error, const char *what, const char *path)
{
    unsigned long code = ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);
    ERR_clear_error();
    return error_set(error, ERROR_INVALID, "cannot use the TLS %s %s: %s", what, path,
                     reason ? reason : "it is not PEM");
}

static bool load_files(SSL_CTX *context, const char *certificate_path, const char *key_path,
                       Error *error)
{
    if (SSL_CTX_use_certificate_chain_file(context, certificate_path) != 1)
        return fail(error, "certificate", certificate_path);
    /* An empty passphrase, so that an encrypted key is an error and not a prompt. */
    SSL_CTX_set_default_passwd_cb_userdata(context, "");
    if (SSL_CTX_use_PrivateKey_file(context, key_path, SSL_FILETYPE_PEM) != 1 ||
        SSL_CTX_check_private_key(context) != 1)
        return fail(error, "key", key_path);
    return true;
}

TlsIdentity *tls_identity_load(const char *certificate_path, const char *key_path, Error *error)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());
    check_memory(context != NULL);
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_CIPHER_SERVER_PREFERENCE);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
    if (load_files(context, certificate_path, key_path, error))
        return context;
    SSL_CTX_free(context);
    return NULL;
}

void tls_identity_free(TlsIdentity *identity)
{
    SSL_CTX_free(identity);
}

Tls *tls_create(TlsIdentity *identity)
{
    SSL *tls = SSL_new(identity);
    BIO *in = BIO_new(BIO_s_mem()), *out = BIO_new(BIO_s_mem());
    check_memory(tls && in && out);
    SSL_set_bio(tls, in, out);
    SSL_set_accept_state(tls);
    return tls;
}

void tls_destroy(Tls *tls)
{
    SSL_free(tls);
}

bool tls_decrypt(Tls *tls, const void *data, size_t size, Bytes *plain)
{
    ERR_clear_error();
    check_memory(BIO_write(SSL_get_rbio(tls), data, (int)size) == (int)size);
    for (;;) {
        check_memory(bytes_reserve(plain, RECORD_BYTES));
        int count = SSL_read(tls, plain->data + plain->size, RECORD_BYTES);
        if (count <= 0)
            return SSL_get_error(tls, count) == SSL_ERROR_WANT_READ;
        plain->size += (size_t)count;
    }
}

bool tls_encrypt(Tls *tls, const Bytes *plain)
{
    size_t written;
    ERR_clear_error();
    return SSL_write_ex(tls, plain->data, plain->size, &written) == 1;
}

void tls_shut_down(Tls *tls)
{
    ERR_clear_error();
    SSL_shutdown(tls);
}

void tls_take_output(Tls *tls, Bytes *out)
{
    BIO *output = SSL_get_wbio(tls);
    size_t size = BIO_ctrl_pending(output), count = 0;
    if (size == 0)
        return;
    check_memory(bytes_reserve(out, size));
    BIO_read_ex(output, out->data + out->size, size, &count);
    out->size += count;
}
