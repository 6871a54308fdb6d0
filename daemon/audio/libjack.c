#include "daemon/audio/libjack.h"

#include "daemon/linux.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#define LINKED(name) name,
#define LOADED(name) complete &= (*(void **)&table.name = dlsym(library, #name)) != NULL;

const Libjack linked_libjack = {LIBJACK_FUNCTIONS(LINKED)};

const Libjack *pipewire_libjack(void)
{
    static Libjack table;
    static bool complete;
    if (complete)
        return &table;
    void *library = library_open_apart("/usr/$LIB/pipewire-0.3/jack/libjack.so.0");
    if (!library)
        return NULL;
    complete = true;
    LIBJACK_FUNCTIONS(LOADED)
    if (!complete)
        dlclose(library);
    return complete ? &table : NULL;
}

static const char *variable_or(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && *value ? value : fallback;
}

const char *jackd_name(void)
{
    return variable_or("JACK_DEFAULT_SERVER", "default");
}

bool pipewire_is_offered(void)
{
    const char *folder = variable_or("PIPEWIRE_RUNTIME_DIR", getenv("XDG_RUNTIME_DIR"));
    if (!folder || strcmp(jackd_name(), "default") != 0)
        return false;
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s/%s", folder,
             variable_or("PIPEWIRE_REMOTE", "pipewire-0"));
    return socket_owner(&address) >= 0;
}

pid_t jackd_process(void)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "/dev/shm/jack_%s_%u_0", jackd_name(),
             getuid());
    const pid_t process = socket_owner(&address);
    return process > 0 ? process : 0;
}
