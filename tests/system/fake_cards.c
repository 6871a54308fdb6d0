/* Preloaded into jackd and the daemon, this gives a machine the sound cards that lie under the
 * folder that FAKE_CARDS names: its dev/snd and proc/asound stand for the real ones. A card is
 * ALSA's null device, paced by the clock. Beside those folders, for card N:
 *
 *   N.gone        it does not open, and one that was open stays dead, as the kernel leaves it
 *   N.undrivable  it opens, but takes no format
 *
 * There is no sequencer. With seq.works the daemon is told of one, and with seq.fails a jackd that
 * asks for it also ends.
 */
#include <alsa/asoundlib.h>
#include <dlfcn.h>
#include <errno.h>
#include <glob.h>
#include <limits.h>
#include <stdbool.h>

enum { BUFFER_FRAMES = 512, BUFFER_US = 10667 };

/* The function of that name that this file hides. jackd loads ALSA out of RTLD_NEXT's sight. */
#define REAL(name) (__extension__(__typeof__(&(name))) find_real(#name))

static long open_card;
static bool dead;
static bool primed;

static void *find_real(const char *name)
{
    return dlsym(strncmp(name, "snd_", 4) == 0 ? dlopen("libasound.so.2", RTLD_NOW) : RTLD_NEXT,
                 name);
}

static const char *move(const char *path, char moved[PATH_MAX])
{
    if (strncmp(path, "/dev/snd/", 9) != 0 && strncmp(path, "/proc/asound/", 13) != 0)
        return path;
    snprintf(moved, PATH_MAX, "%s%s", getenv("FAKE_CARDS"), path);
    return moved;
}

static bool is_marked(const char *name, const char *state)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s.%s", getenv("FAKE_CARDS"), name, state);
    return access(path, F_OK) == 0;
}

static bool card_is(const char *state)
{
    char name[32];
    snprintf(name, sizeof name, "%ld", open_card);
    return is_marked(name, state);
}

int glob64(const char *pattern, int flags, int (*errfunc)(const char *, int), glob64_t *pglob)
{
    char moved[PATH_MAX];
    return REAL(glob64)(move(pattern, moved), flags, errfunc, pglob);
}

FILE *fopen64(const char *filename, const char *modes)
{
    char moved[PATH_MAX];
    return REAL(fopen64)(move(filename, moved), modes);
}

int snd_pcm_open(snd_pcm_t **pcm, const char *name, snd_pcm_stream_t stream, int mode)
{
    open_card = strtol(name + strlen("hw:"), NULL, 10);
    if (stream != SND_PCM_STREAM_PLAYBACK || card_is("gone"))
        return -ENODEV;
    return REAL(snd_pcm_open)(pcm, "null", stream, mode);
}

int snd_pcm_hw_params(snd_pcm_t *pcm, snd_pcm_hw_params_t *params)
{
    return card_is("undrivable") ? -EINVAL : REAL(snd_pcm_hw_params)(pcm, params);
}

int snd_pcm_poll_descriptors_revents(snd_pcm_t *pcm, struct pollfd *pfds, unsigned nfds,
                                     unsigned short *revents)
{
    (void)pcm, (void)pfds, (void)nfds;
    usleep(BUFFER_US);
    primed = true;
    dead = dead || card_is("gone");
    *revents = dead ? POLLERR | POLLNVAL : POLLOUT;
    return 0;
}

snd_pcm_sframes_t snd_pcm_avail_update(snd_pcm_t *pcm)
{
    return primed ? BUFFER_FRAMES : REAL(snd_pcm_avail_update)(pcm);
}

int snd_seq_open(snd_seq_t **handle, const char *name, int streams, int mode)
{
    (void)name, (void)streams, (void)mode;
    *handle = NULL;
    if (strcmp(program_invocation_short_name, "jackd") != 0)
        return is_marked("seq", "works") || is_marked("seq", "fails") ? 0 : -ENOENT;
    if (is_marked("seq", "fails"))
        _exit(EXIT_FAILURE);
    return -ENOENT;
}

int snd_seq_close(snd_seq_t *handle)
{
    (void)handle;
    return 0;
}
