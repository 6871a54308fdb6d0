/* The peer of `texture analyze`: aubio decodes a file and takes its level, pitch, spectral shape,
 * flux and 13 MFCCs every 512 frames. It mixes to mono first, and finds no onsets or beat. */
#include <aubio/aubio.h>
#include <stddef.h>

enum { FRAME = 1024, STEP = 512, MEL_BANDS = 40, COEFFICIENTS = 13, MEASURES = 4 };

int main(int argc, char **argv)
{
    static const char *const measure_names[MEASURES] = {"centroid", "spread", "slope", "specflux"};
    aubio_source_t *file = argc == 2 ? new_aubio_source(argv[1], 0, STEP) : NULL;
    if (!file)
        return 1;
    const uint_t rate_hz = aubio_source_get_samplerate(file);
    aubio_pitch_t *yin = new_aubio_pitch("yinfft", FRAME, STEP, rate_hz);
    aubio_pvoc_t *vocoder = new_aubio_pvoc(FRAME, STEP);
    aubio_mfcc_t *mel = new_aubio_mfcc(FRAME, MEL_BANDS, COEFFICIENTS, rate_hz);
    aubio_specdesc_t *measures[MEASURES];
    for (int i = 0; i < MEASURES; i++)
        measures[i] = new_aubio_specdesc(measure_names[i], FRAME);
    fvec_t *samples = new_fvec(STEP);
    fvec_t *coefficients = new_fvec(COEFFICIENTS);
    fvec_t *result = new_fvec(1);
    cvec_t *spectrum = new_cvec(FRAME);

    uint_t frames_read = 0;
    do {
        aubio_source_do(file, samples, &frames_read);
        result->data[0] = aubio_db_spl(samples);
        aubio_pitch_do(yin, samples, result);
        aubio_pvoc_do(vocoder, samples, spectrum);
        for (int i = 0; i < MEASURES; i++)
            aubio_specdesc_do(measures[i], spectrum, result);
        aubio_mfcc_do(mel, spectrum, coefficients);
    } while (frames_read == STEP);
    return 0;
}
