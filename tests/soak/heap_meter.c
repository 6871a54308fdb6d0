/* Preloaded into the daemon, it keeps the bytes that malloc has given out in the file that
 * HEAP_METER_FILE names. */
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void *keep_writing(void *path)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    for (;;) {
        const struct mallinfo2 heap = mallinfo2();
        char text[32];
        const int length = snprintf(text, sizeof text, "%20zu\n", heap.uordblks + heap.hblkhd);
        if (pwrite(file, text, (size_t)length, 0) < 0)
            return NULL;
        sleep(1);
    }
}

/* Signals are the daemon's, so the thread starts with all of them blocked. */
__attribute__((constructor)) static void start_meter(void)
{
    char *path = getenv("HEAP_METER_FILE");
    sigset_t all;
    sigset_t before;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (path)
        pthread_create(&thread, NULL, keep_writing, path);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}
