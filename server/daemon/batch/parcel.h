/* Bytes of any size, through a broker whose messages are small. A large parcel is a series of
 * messages, and only one of them is in memory at a time. */
#pragma once

#include <stdio.h>

#include "daemon/batch/tap.h"
#include "throng/v1/cluster.pb-c.h"

typedef Throng__V1__Parcel Parcel;

/* Both keep the lease of the tap's message, if it has one. */

/* Sends a file from its start. Its key starts with that of the sweep that it belongs to. */
Parcel *parcel_send(Tap *tap, const char *sweep, FILE *file, Arena *arena, Error *error);

/* ERROR_NOT_FOUND if the broker no longer has it. */
bool parcel_receive(Tap *tap, const Parcel *parcel, FILE *file, Error *error);

/* Takes a parcel's key, or a sweep's for all of its parcels. */
void parcel_discard(Broker *broker, const char *key);
