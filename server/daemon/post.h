/* The ways between the loop thread and the others. */
#pragma once

#include <uv.h>

#include "base/error.h"

typedef struct Post Post;
typedef void PostFunction(void *context);

/* It keeps the loop alive only while a thread that it started runs. */
Post *post_create(uv_loop_t *loop);

/* When no other thread can send. Delivers what is left; the loop's next turn frees it. */
void post_close(Post *post);

/* From any thread: has the loop thread call a function, in the order sent. */
void post_send(Post *post, PostFunction *function, void *context);

/* From the loop thread: runs `work` on a thread of its own, then `done` on the loop thread. Worlds
 * and replays take as long as they like, so they cannot share a fixed pool. */
bool post_start_thread(Post *post, PostFunction *work, PostFunction *done, void *context,
                       Error *error);
