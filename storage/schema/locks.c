/* Locks of the open file description: unlike POSIX's older kind, they outlast the closing of
 * other descriptors of the file, which SQLite does at will. */
#include "storage/schema/locks.h"

#include <errno.h>
#include <fcntl.h>

static const off_t HOST_BYTE = (off_t)1 << 56;

static bool set_lock(int file, int command, short type, int64_t lock)
{
    if (lock < LOCK_QUEUE || lock >= HOST_BYTE) {
        errno = EINVAL;
        return false;
    }
    struct flock byte = {
        .l_type = type, .l_whence = SEEK_SET, .l_start = HOST_BYTE + lock, .l_len = 1};
    while (fcntl(file, command, &byte) != 0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

bool lock_try(int file, int64_t lock)
{
    return set_lock(file, F_OFD_SETLK, F_WRLCK, lock);
}

bool lock_wait(int file, int64_t lock)
{
    return set_lock(file, F_OFD_SETLKW, F_WRLCK, lock);
}

void lock_release(int file, int64_t lock)
{
    set_lock(file, F_OFD_SETLK, F_UNLCK, lock);
}

bool lock_is_taken(int file, int64_t lock)
{
    struct flock byte = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = HOST_BYTE + lock, .l_len = 1};
    return fcntl(file, F_OFD_GETLK, &byte) == 0 && byte.l_type != F_UNLCK;
}
