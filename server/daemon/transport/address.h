/* Where a socket listens or comes from: "HOST:PORT", "[IPV6]:PORT" or "unix:PATH". */
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "base/error.h"

typedef struct Address {
    union {
        struct sockaddr any;
        struct sockaddr_in ipv4;
        struct sockaddr_in6 ipv6;
        struct sockaddr_un local;
    };
    char text[128];
} Address;

/* Looks a host's name up, and opens nothing. */
bool address_parse(const char *text, Address *address, Error *error);

Address address_of_socket(int descriptor);
Address address_of_peer(int descriptor);

bool address_is_unix(const Address *address);

/* Whether only this machine can reach the address. */
bool address_is_local(const Address *address);
