#include "daemon/transport/address.h"

#include <netdb.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNIX_SCHEME "unix:"

static bool parse_unix(const char *path, Address *address, Error *error)
{
    if (*path == '\0' || strlen(path) >= sizeof address->local.sun_path)
        return error_set(error, ERROR_INVALID, "a socket's path has 1 to %zu bytes",
                         sizeof address->local.sun_path - 1);
    address->local.sun_family = AF_UNIX;
    snprintf(address->local.sun_path, sizeof address->local.sun_path, "%s", path);
    return true;
}

static bool parse_internet(const char *text, Address *address, Error *error)
{
    const char *colon = strrchr(text, ':');
    char *end = NULL;
    long port = colon ? strtol(colon + 1, &end, 10) : -1;
    if (port < 0 || port > UINT16_MAX || colon == text || end == colon + 1 || *end != '\0')
        return error_set(error, ERROR_INVALID, "an address is HOST:PORT or " UNIX_SCHEME "PATH");
    int brackets = text[0] == '[' && colon[-1] == ']';
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)(colon - text) - 2 * brackets, text + brackets);

    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found = NULL;
    int status = getaddrinfo(host, colon + 1, &hints, &found);
    if (status != 0)
        return error_set(error, ERROR_NOT_FOUND, "%s", gai_strerror(status));
    memcpy(&address->local, found->ai_addr, found->ai_addrlen);
    freeaddrinfo(found);
    return true;
}

bool address_parse(const char *text, Address *address, Error *error)
{
    memset(address, 0, sizeof *address);
    snprintf(address->text, sizeof address->text, "%s", text);
    if (strncmp(text, UNIX_SCHEME, strlen(UNIX_SCHEME)) == 0)
        return parse_unix(text + strlen(UNIX_SCHEME), address, error);
    return parse_internet(text, address, error);
}

static Address named(Address address, socklen_t size)
{
    char host[64] = "", port[8] = "";
    if (!address_is_unix(&address) &&
        getnameinfo(&address.any, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) == 0)
        snprintf(address.text, sizeof address.text,
                 address.any.sa_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
    return address;
}

Address address_of_socket(int descriptor)
{
    Address address = {0};
    socklen_t size = sizeof address.local;
    getsockname(descriptor, &address.any, &size);
    return named(address, size);
}

Address address_of_peer(int descriptor)
{
    Address address = {0};
    socklen_t size = sizeof address.local;
    getpeername(descriptor, &address.any, &size);
    return named(address, size);
}

bool address_is_unix(const Address *address)
{
    return address->any.sa_family == AF_UNIX;
}

bool address_is_local(const Address *address)
{
    if (address->any.sa_family == AF_INET)
        return ntohl(address->ipv4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
    if (address->any.sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&address->ipv6.sin6_addr);
    return address_is_unix(address);
}
