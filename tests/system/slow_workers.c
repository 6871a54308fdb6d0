/* Preloaded into the daemon, this holds up every thread that synthesises for as long as the file
 * that HOLD_FILE names exists. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void fftwf_execute_dft(void *plan, void *input, void *output);

void fftwf_execute_dft(void *plan, void *input, void *output)
{
    const char *path = getenv("HOLD_FILE");
    while (path && gettid() != getpid() && access(path, F_OK) == 0)
        usleep(10000);
    const void *next = dlsym(RTLD_NEXT, __func__);
    void (*transform)(void *, void *, void *) = NULL;
    memcpy(&transform, &next, sizeof transform);
    transform(plan, input, output);
}
