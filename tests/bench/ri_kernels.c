/* Why the RI engine computes as it does: each of the paper's shapes directly and by FFT, and our
 * product of matrices beside OpenBLAS's. */
#include "base/random.h"
#include "dsp/fft.h"
#include "dsp/matrix.h"
#include "engines/ri/synthesis/settings.h"
#include "tests/bench/figures.h"

#include <stdlib.h>
#ifdef HAVE_OPENBLAS
#include <cblas.h>
#endif

/* The paper's 7 s. */
enum { FRAMES = 437 * TX_RI_PAPER_WINDOW / 2, WORK = 1 << 30 };

static double now_s(void)
{
    return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

/* `arrays` holds a source, a sound and room for its gradient. */
static double time_evaluation(const TxRiModel *model, float *arrays)
{
    TxRiLoss *loss = tx_ri_loss_new(&(TxRiLossSetup){*model, 1, tx_vector_path(), 1, NULL}, arrays);
    if (!loss)
        return NAN;
    const double began = now_s();
    tx_ri_loss_evaluate(loss, arrays + FRAMES, arrays + 2 * FRAMES);
    const double seconds = now_s() - began;
    tx_ri_loss_free(loss);
    return seconds;
}

static void time_shape(TxRiModel model, int network, float *arrays)
{
    const TxRiShape shape = model.shapes[network];
    model.network_count = 1;
    model.shapes[0] = shape;
    for (int by_fft = 0; by_fft < 2; by_fft++) {
        char what[80];
        snprintf(what, sizeof what, "network of %d by %d, %s%s", shape.height, shape.width,
                 by_fft ? "by FFT" : "directly", by_fft == shape.by_fft ? " (in use)" : "");
        model.shapes[0].by_fft = by_fft;
        print_figure(what, time_evaluation(&model, arrays), "CPU s", NULL);
    }
}

static void time_product(int rows, int depth, int columns, float *arrays)
{
    float *right = arrays + FRAMES;
    float *out = arrays + 2 * FRAMES;
    const TxProduct product = {rows, columns, 1,       depth, arrays,  depth, 0,
                               1,    right,   columns, out,   columns, false};
    const TxVectorPath path = tx_vector_path();
    const int count = WORK / (rows * depth * columns);
    char what[80];
    double began = now_s();
    for (int i = 0; i < count; i++)
        tx_multiply(path, &product);
    snprintf(what, sizeof what, "product of %d by %d by %d: ours", rows, depth, columns);
    print_figure(what, 2e-9 * WORK / (now_s() - began), "GFLOPS", NULL);
#ifdef HAVE_OPENBLAS
    openblas_set_num_threads(1);
    began = now_s();
    for (int i = 0; i < count; i++)
        cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, columns, depth, 1, arrays,
                    depth, right, columns, 0, out, columns);
    snprintf(what, sizeof what, "product of %d by %d by %d: OpenBLAS", rows, depth, columns);
    print_figure(what, 2e-9 * WORK / (now_s() - began), "GFLOPS", NULL);
#endif
}

int main(void)
{
    float *arrays = tx_fft_allocate(3 * FRAMES, sizeof(float));
    if (!arrays)
        return EXIT_FAILURE;
    TxRandom random = {1};
    for (int i = 0; i < 2 * FRAMES; i++)
        arrays[i] = (float)tx_random_normal(&random);

    /* The fast quality's two, and the paper's Gram gradient and widest filters. */
    time_product(250, 256, 32, arrays);
    time_product(48, 16, 16, arrays);
    time_product(48, 128, 128, arrays);
    time_product(410, 108, 128, arrays);

    const TxRiModel model = tx_ri_model(TX_RI_PAPER, 1, FRAMES, TX_RI_PAPER_RATE_HZ);
    for (int network = 0; network < model.network_count; network++)
        time_shape(model, network, arrays);
    free(arrays);
    return EXIT_SUCCESS;
}
