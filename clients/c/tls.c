#include "client/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "client/error.h"

static const char *last_reason(void)
{
    const char *reason = ERR_reason_error_string(ERR_get_error());
    ERR_clear_error();
    return reason ? reason : "unknown cause";
}

static bool expect_host(SSL *tls, const char *host)
{
    SSL_set_hostflags(tls, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls), host) == 1)
        return true;
    return SSL_set1_host(tls, host) == 1 && SSL_set_tlsext_host_name(tls, host) == 1;
}

static SSL *start(SSL_CTX *context, const char *host)
{
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    SSL *tls = SSL_new(context);
    if (!tls)
        return NULL;
    SSL_set_bio(tls, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    SSL_set_connect_state(tls);
    if (SSL_get_rbio(tls) && SSL_get_wbio(tls) && expect_host(tls, host))
        return tls;
    SSL_free(tls);
    return NULL;
}

Tls *tls_open(const char *host, const char *authority_path, ThrongError *error)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    SSL *tls = NULL;
    if (context && authority_path && SSL_CTX_load_verify_file(context, authority_path) != 1)
        client_error(error, THRONG_ERROR_INVALID, "cannot read PEM certificates from %s",
                     authority_path);
    else if (!context || (!authority_path && SSL_CTX_set_default_verify_paths(context) != 1) ||
             !(tls = start(context, host)))
        client_error(error, THRONG_ERROR_TLS, "cannot set up TLS: %s", last_reason());
    SSL_CTX_free(context);
    ERR_clear_error();
    return tls;
}

void tls_close(Tls *tls)
{
    SSL_free(tls);
}

bool tls_is_established(const Tls *tls)
{
    return SSL_is_init_finished(tls);
}

bool tls_feed(Tls *tls, const void *data, size_t size, ThrongError *error)
{
    ERR_clear_error();
    if (size > 0 && BIO_write(SSL_get_rbio(tls), data, (int)size) != (int)size)
        return client_out_of_memory(error);
    int status = SSL_do_handshake(tls);
    if (status == 1 || SSL_get_error(tls, status) == SSL_ERROR_WANT_READ)
        return true;
    long verify_result = SSL_get_verify_result(tls);
    const char *reason = last_reason();
    if (verify_result != X509_V_OK)
        return client_error(error, THRONG_ERROR_TLS, "the daemon's certificate is not trusted: %s",
                            X509_verify_cert_error_string(verify_result));
    return client_error(error, THRONG_ERROR_TLS, "TLS failed (%s); does the daemon use it?",
                        reason);
}

int tls_read(Tls *tls, void *plain, int size)
{
    int count = SSL_read(tls, plain, size);
    if (count > 0)
        return count;
    bool waits = SSL_get_error(tls, count) == SSL_ERROR_WANT_READ;
    ERR_clear_error();
    return waits ? 0 : -1;
}

bool tls_encrypt(Tls *tls, Bytes *bytes)
{
    size_t written;
    if (bytes->size > 0 && SSL_write_ex(tls, bytes->data, bytes->size, &written) != 1)
        return false;
    BIO *output = SSL_get_wbio(tls);
    size_t size = BIO_ctrl_pending(output);
    bytes->size = 0;
    return size == 0 ||
           (bytes_reserve(bytes, size) && BIO_read_ex(output, bytes->data, size, &bytes->size));
}
