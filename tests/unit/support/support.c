#include "tests/unit/support/support.h"

#include "base/array.h"
#include "base/random.h"
#include "os/file.h"

#include <complex.h>
#include <ftw.h>
#include <sndfile.h>
#include <stdio.h>

static char folder[] = "/tmp/textured-test-XXXXXX";
static TX_ARRAY(char *) paths;

void check_between(double value, double low, double high, const char *name, const char *file,
                   int line)
{
    if (value >= low && value <= high)
        return;
    print_error("%s is %.9g, outside %.9g to %.9g\n", name, value, low, high);
    _fail(file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (strstr(text, part))
        return;
    print_error("\"%s\" is not in \"%s\"\n", part, text);
    _fail(file, line);
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place)
{
    (void)facts;
    (void)type;
    (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static const char *join(const char *directory, const char *name)
{
    char *path = NULL;
    require(asprintf(&path, "%s/%s", directory, name) > 0);
    require(TX_PUSH(paths, path));
    return path;
}

const char *scratch_path(const char *name)
{
    if (strstr(folder, "XXXXXX")) {
        require(mkdtemp(folder));
        atexit(remove_folder);
    }
    return join(folder, name);
}

const char *source_path(const char *name)
{
    const char *source = getenv("TEXTURED_SOURCE");
    return join(source ? source : ".", name);
}

char *read_sample(const char *name)
{
    char path[256];
    snprintf(path, sizeof path, "tests/samples/%s", name);
    char *text = NULL;
    TxError error;
    if (tx_text_read(source_path(path), &text, &error) != TX_OK)
        fail_msg("%s", error.text);
    return text;
}

const char *write_text(const char *name, const char *text)
{
    const char *path = scratch_path(name);
    require(tx_file_write(path, text, strlen(text), false, NULL) == TX_OK);
    return path;
}

const char *write_sound(const char *name, const TxBuffer *sound)
{
    const char *path = scratch_path(name);
    SF_INFO info = {.samplerate = sound->rate_hz,
                    .channels = sound->channels,
                    .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    float *frames = calloc((size_t)(sound->frames * sound->channels) + 1, sizeof *frames);
    require(file && frames);
    for (int c = 0; c < sound->channels; c++)
        for (TxFrames i = 0; i < sound->frames; i++)
            frames[i * sound->channels + c] = tx_buffer_channel(sound, c)[i];
    assert_int_equal(sf_writef_float(file, frames, sound->frames), sound->frames);
    sf_close(file);
    free(frames);
    return path;
}

TxBuffer *make_sine(double hz, double amplitude, double seconds, int rate_hz)
{
    TxBuffer *sine = tx_buffer_new(1, tx_frames(seconds, rate_hz), rate_hz);
    require(sine);
    for (TxFrames i = 0; i < sine->frames; i++)
        sine->samples[i] = (float)(amplitude * sin(2 * M_PI * hz * tx_seconds(i, rate_hz)));
    return sine;
}

TxBuffer *make_noise(int channels, double rms, double seconds, int rate_hz, uint64_t seed)
{
    TxBuffer *noise = tx_buffer_new(channels, tx_frames(seconds, rate_hz), rate_hz);
    require(noise);
    TxRandom random = {seed};
    for (int c = 0; c < channels; c++)
        for (TxFrames i = 0; i < noise->frames; i++)
            tx_buffer_channel(noise, c)[i] = (float)(rms * tx_random_normal(&random));
    return noise;
}

void use_vector_path(TxVectorPath path)
{
    setenv("TEXTURED_VECTOR", path == TX_PORTABLE ? "portable" : "", 1);
}

double rms_of(const float *samples, TxFrames count)
{
    double energy = 0;
    for (TxFrames i = 0; i < count; i++)
        energy += (double)samples[i] * samples[i];
    return sqrt(energy / (double)count);
}

double amplitude_at(const float *samples, TxFrames count, double hz, int rate_hz)
{
    const double complex window_step = cexp(2 * M_PI * I / (double)count);
    const double complex tone_step = cexp(2 * M_PI * I * hz / rate_hz);
    double complex window = 1;
    double complex tone = 1;
    double complex sum = 0;
    double weights = 0;
    for (TxFrames i = 0; i < count; i++) {
        const double c = creal(window);
        const double weight =
            0.35875 - 0.48829 * c + 0.14128 * (2 * c * c - 1) - 0.01168 * c * (4 * c * c - 3);
        sum += weight * samples[i] * tone;
        weights += weight;
        window *= window_step;
        tone *= tone_step;
    }
    return 2 * cabs(sum) / weights;
}
