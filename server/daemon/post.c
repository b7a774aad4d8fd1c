/* The ways between the loop thread and the others. */
#include "daemon/post.h"

#include "base/memory.h"

typedef struct Letter {
    PostFunction *function;
    void *context;
} Letter;

typedef ARRAY(Letter) Letters;

struct Post {
    uv_async_t bell;
    int threads;
    uv_mutex_t lock;
    Letters letters; /* under the lock */
};

typedef struct Thread {
    Post *post;
    uv_thread_t id;
    PostFunction *work, *done;
    void *context;
} Thread;

static void deliver(uv_async_t *bell)
{
    Post *post = bell->data;
    uv_mutex_lock(&post->lock);
    Letters letters = post->letters;
    post->letters = (Letters){0};
    uv_mutex_unlock(&post->lock);

    for (size_t i = 0; i < letters.count; i++)
        letters.items[i].function(letters.items[i].context);
    ARRAY_FREE(&letters);
}

Post *post_create(uv_loop_t *loop)
{
    Post *post = NEW(Post, 1);
    uv_mutex_init(&post->lock);
    uv_async_init(loop, &post->bell, deliver);
    uv_unref((uv_handle_t *)&post->bell);
    post->bell.data = post;
    return post;
}

static void on_closed(uv_handle_t *bell)
{
    Post *post = bell->data;
    uv_mutex_destroy(&post->lock);
    free(post);
}

void post_close(Post *post)
{
    while (post->letters.count > 0)
        deliver(&post->bell);
    uv_close((uv_handle_t *)&post->bell, on_closed);
}

void post_send(Post *post, PostFunction *function, void *context)
{
    uv_mutex_lock(&post->lock);
    ARRAY_PUSH(&post->letters, (Letter){function, context});
    uv_mutex_unlock(&post->lock);
    uv_async_send(&post->bell);
}

static void join_thread(void *context)
{
    Thread *thread = context;
    uv_thread_join(&thread->id);
    if (--thread->post->threads == 0)
        uv_unref((uv_handle_t *)&thread->post->bell);
    thread->done(thread->context);
    free(thread);
}

static void run_thread(void *context)
{
    Thread *thread = context;
    thread->work(thread->context);
    post_send(thread->post, join_thread, thread);
}

bool post_start_thread(Post *post, PostFunction *work, PostFunction *done, void *context,
                       Error *error)
{
    Thread *thread = NEW(Thread, 1);
    *thread = (Thread){.post = post, .work = work, .done = done, .context = context};
    int status = uv_thread_create(&thread->id, run_thread, thread);
    if (status < 0) {
        free(thread);
        return error_set(error, ERROR_LIMIT, "cannot start a thread: %s", uv_strerror(status));
    }
    post->threads++;
    uv_ref((uv_handle_t *)&post->bell);
    return true;
}
