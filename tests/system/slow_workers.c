/* Preloaded into the daemon, this holds up every thread that analyses or synthesises for as long as
 * the file that HOLD_FILE names exists. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef void Transform(void *plan, void *input, void *output);

Transform fftwf_execute_dft, fftwf_execute_dft_r2c;

/* Returns FFTW's own function of that name. */
static Transform *after_the_hold(const char *name)
{
    const char *path = getenv("HOLD_FILE");
    while (path && gettid() != getpid() && access(path, F_OK) == 0)
        usleep(10000);
    const void *next = dlsym(RTLD_NEXT, name);
    Transform *transform = NULL;
    memcpy(&transform, &next, sizeof transform);
    return transform;
}

void fftwf_execute_dft(void *plan, void *input, void *output)
{
    after_the_hold(__func__)(plan, input, output);
}

void fftwf_execute_dft_r2c(void *plan, void *input, void *output)
{
    after_the_hold(__func__)(plan, input, output);
}
