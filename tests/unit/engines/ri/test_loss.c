/* The loss against the paper's three equations, written out plainly in double precision. */
#include "engines/ri/loss/loss.h"

#include "base/random.h"
#include "engines/ri/synthesis/settings.h"
#include "tests/unit/support/support.h"

#include <complex.h>
#include <string.h>

enum { SEED = 7 };

typedef struct {
    TxRiModel model;
    size_t size;
    double *source;
    double *sound;
    double peak;
    double *targets[TX_RI_MAX_NETWORKS];
} Case;

static void *zeros(size_t count, size_t item_size)
{
    void *memory = calloc(count, item_size);
    require(memory);
    return memory;
}

static int count_columns(const TxRiLayout *layout)
{
    require(layout->window >= 2);
    return layout->frames / (layout->window / 2) - !layout->looped;
}

/* In the order [column][bin][channel]. */
static double complex *plain_stft(const TxRiLayout *layout, const double *sound)
{
    const int size = layout->window;
    double complex *turns = zeros(size, sizeof *turns);
    for (int i = 0; i < size; i++)
        turns[i] = cexp(-2 * M_PI * I * i / size);
    double complex *stft =
        zeros(count_columns(layout) * layout->bins * layout->channels, sizeof *stft);
    double complex *value = stft;
    for (int column = 0; column < count_columns(layout); column++)
        for (int bin = 0; bin <= size / 2; bin++)
            for (int channel = 0; channel < layout->channels; channel++, value++)
                for (int i = 0; i < size; i++)
                    *value +=
                        sound[channel * layout->frames + (column * size / 2 + i) % layout->frames] *
                        (0.5 - 0.5 * creal(turns[i])) * turns[bin * i % size];
    free(turns);
    return stft;
}

/* Equation 1. */
static double *plain_image(const Case *test, const double *sound)
{
    const TxRiLayout *layout = &test->model.layout;
    double *image = (double *)plain_stft(layout, sound);
    for (int i = 0; i < count_columns(layout) * layout->bins * layout->planes; i++)
        image[i] = 2 / (1 + exp(-test->model.compression * image[i] / test->peak)) - 1;
    return image;
}

static void plain_features(const TxRiLayout *layout, const TxRiShape *shape, const double *weights,
                           const double *image, int bin, int column, double *features)
{
    memset(features, 0, shape->filters * sizeof *features);
    for (int across = 0; across < shape->width; across++) {
        const int at = (column + across) % count_columns(layout) * layout->bins + bin;
        for (int tap = 0; tap < shape->height * layout->planes; tap++)
            for (int filter = 0; filter < shape->filters; filter++)
                features[filter] += *weights++ * image[at * layout->planes + tap];
    }
    for (int filter = 0; filter < shape->filters; filter++)
        features[filter] = fmax(features[filter], 0);
}

/* Equation 2, with a matrix for each bin, and zeros where no row starts. */
static double *plain_gram(const Case *test, int network, const double *image)
{
    const TxRiLayout *layout = &test->model.layout;
    const TxRiShape *shape = &test->model.shapes[network];
    const int filters = shape->filters;
    const int weight_count = shape->width * shape->height * layout->planes * filters;
    double *weights = zeros(weight_count + filters, sizeof *weights);
    double *features = weights + weight_count;
    TxRandom random = {tx_seed_branch(SEED, network)};
    for (int i = 0; i < weight_count; i++)
        weights[i] = tx_random_between(&random, -0.05, 0.05);

    double *gram = zeros(layout->bins * filters * filters, sizeof *gram);
    const int places = count_columns(layout) - (layout->looped ? 0 : shape->width - 1);
    for (int bin = 0; bin + shape->height <= layout->bins; bin++) {
        if (bin % shape->stride != 0 && bin + shape->height != layout->bins)
            continue;
        for (int column = 0; column < places; column++) {
            plain_features(layout, shape, weights, image, bin, column, features);
            for (int i = 0; i < filters; i++)
                for (int j = 0; j < filters; j++)
                    gram[(bin * filters + i) * filters + j] += features[i] * features[j];
        }
    }
    free(weights);
    return gram;
}

/* Equation 3. */
static double plain_loss(const Case *test, const double *sound)
{
    double *image = plain_image(test, sound);
    double loss = 0;
    for (int network = 0; network < test->model.network_count; network++) {
        const int filters = test->model.shapes[network].filters;
        const double *target = test->targets[network];
        double *gram = plain_gram(test, network, image);
        double error = 0;
        double energy = 0;
        for (int i = 0; i < test->model.layout.bins * filters * filters; i++) {
            error += (target[i] - gram[i]) * (target[i] - gram[i]);
            energy += target[i] * target[i];
        }
        loss += sqrt(error / energy);
        free(gram);
    }
    free(image);
    return loss;
}

static double *noise(size_t size, double rms, uint64_t seed)
{
    double *samples = zeros(size, sizeof *samples);
    TxRandom random = {seed};
    for (size_t i = 0; i < size; i++)
        samples[i] = (float)(rms * tx_random_normal(&random));
    return samples;
}

static Case open_case(TxRiModel model)
{
    const TxRiLayout *layout = &model.layout;
    const size_t size = (size_t)layout->channels * layout->frames;
    Case test = {model, size, noise(size, 1, 1), .sound = noise(size, 0.5, 2)};
    double complex *stft = plain_stft(layout, test.source);
    for (int i = 0; i < count_columns(layout) * layout->bins * layout->channels; i++)
        test.peak = fmax(test.peak, cabs(stft[i]));
    free(stft);
    double *image = plain_image(&test, test.source);
    for (int network = 0; network < model.network_count; network++)
        test.targets[network] = plain_gram(&test, network, image);
    free(image);
    return test;
}

static void close_case(Case *test)
{
    for (int network = 0; network < test->model.network_count; network++)
        free(test->targets[network]);
    free(test->source);
    free(test->sound);
}

/* Returns the gradient, to be freed. */
static float *evaluate(const Case *test, const double *sound, TxVectorPath path, int threads,
                       double *value)
{
    float *gradient = zeros(2 * test->size, sizeof *gradient);
    float *samples = gradient + test->size;
    for (size_t i = 0; i < test->size; i++)
        samples[i] = (float)test->source[i];
    TxRiLoss *loss =
        tx_ri_loss_new(&(TxRiLossSetup){test->model, SEED, path, threads, NULL}, samples);
    require(loss);
    /* Nothing of one evaluation may reach the next. */
    tx_ri_loss_evaluate(loss, gradient, gradient);
    for (size_t i = 0; i < test->size; i++)
        samples[i] = (float)sound[i];
    *value = tx_ri_loss_evaluate(loss, samples, gradient);
    tx_ri_loss_free(loss);
    return gradient;
}

/* Of the plain loss, from its value `here`. */
static double finite_difference(const Case *test, double here, const double *direction)
{
    const double step = 1e-7;
    double *moved = zeros(test->size, sizeof *moved);
    for (size_t i = 0; i < test->size; i++)
        moved[i] = test->sound[i] + step * direction[i];
    const double slope = (plain_loss(test, moved) - here) / step;
    free(moved);
    return slope;
}

/* The loss, and its slope in a random direction, on every vector path. */
static void check_model(TxRiModel model)
{
    Case test = open_case(model);
    double *direction = noise(test.size, 1, 3);
    const double expected = plain_loss(&test, test.sound);
    const double expected_slope = finite_difference(&test, expected, direction);
    for (TxVectorPath path = TX_PORTABLE; path <= tx_vector_path(); path++) {
        double value = 0;
        float *gradient = evaluate(&test, test.sound, path, 1, &value);
        double slope = 0;
        double energy = 0;
        for (size_t i = 0; i < test.size; i++) {
            slope += gradient[i] * direction[i];
            energy += gradient[i] * gradient[i];
        }
        assert_near(value, expected, 1e-5 * expected);
        assert_near(slope, expected_slope, 1e-3 * sqrt(energy));
        free(gradient);
    }
    free(direction);
    close_case(&test);
}

static void the_papers_model_has_the_papers_numbers(void **state)
{
    (void)state;
    static const int shapes[][2] = {{101, 2}, {53, 3},  {11, 5},  {3, 3},
                                    {5, 5},   {11, 11}, {19, 19}, {27, 27}};
    const TxRiModel model = tx_ri_model(TX_RI_PAPER, 1, 437 * 256, 16000);
    assert_true(model.layout.window == 512 && !model.layout.looped && model.compression == 10);
    assert_int_equal(model.network_count, 8);
    for (size_t i = 0; i < TX_COUNT(shapes); i++) {
        int matches = 0;
        for (const TxRiShape *shape = model.shapes; shape < model.shapes + 8; shape++)
            matches += shape->height == shapes[i][0] && shape->width == shapes[i][1] &&
                       shape->filters == 128 && shape->stride == 1;
        assert_int_equal(matches, 1);
    }
    assert_true(tx_ri_loss_bytes(&model, 1) < 400 << 20);
}

static void the_papers_shapes_agree_with_the_plain_version(void **state)
{
    (void)state;
    TxRiModel model = tx_ri_model(TX_RI_PAPER, 1, 29 * 256, 16000);
    for (int i = 0; i < model.network_count; i++)
        model.shapes[i].filters = 16;
    check_model(model);
}

static void the_fast_model_agrees_with_the_plain_version_in_stereo(void **state)
{
    (void)state;
    check_model(tx_ri_model(TX_RI_FAST, 2, 2048, 8000));
}

static void any_shape_and_number_of_filters_agrees_with_the_plain_version(void **state)
{
    (void)state;
    TxRandom random = {5};
    for (int trial = 0; trial < 12; trial++) {
        TxRiShape shape = {.filters = trial < 2 ? 128 : 16 * (1 + trial % 3), .by_fft = trial % 2};
        shape.height = 2 + (int)tx_random_below(&random, 16);
        shape.width = 1 + (int)tx_random_below(&random, 6);
        shape.stride = shape.by_fft ? 1 : 1 + (int)tx_random_below(&random, 4);
        const int hops = 8 + (int)tx_random_below(&random, 100);
        const TxRiLayout layout =
            tx_ri_layout(1 + trial / 2 % 2, 16 * hops, 32, trial / 4 % 2, shape.width);
        check_model((TxRiModel){layout, 10, 1, {shape}});
    }
}

static TxRiModel small_model(void)
{
    return (TxRiModel){tx_ri_layout(1, 128, 32, false, 3),
                       10,
                       3,
                       {{7, 2, 16, 1, true}, {3, 3, 32, 1, false}, {5, 1, 16, 3, false}}};
}

static void each_samples_gradient_agrees_with_finite_differences(void **state)
{
    (void)state;
    Case test = open_case(small_model());
    double value = 0;
    float *gradient = evaluate(&test, test.sound, tx_vector_path(), 1, &value);
    const double here = plain_loss(&test, test.sound);
    double *direction = zeros(test.size, sizeof *direction);
    double error = 0;
    double energy = 0;
    for (size_t i = 0; i < test.size; i++) {
        direction[i] = 1;
        const double slope = finite_difference(&test, here, direction);
        direction[i] = 0;
        error += (gradient[i] - slope) * (gradient[i] - slope);
        energy += slope * slope;
    }
    assert_between(sqrt(error / energy), 0, 1e-5);
    free(direction);
    free(gradient);
    close_case(&test);
}

static void the_source_has_no_loss_and_a_loud_sound_a_finite_one(void **state)
{
    (void)state;
    Case test = open_case(small_model());
    double value = 1;
    float *gradient = evaluate(&test, test.source, tx_vector_path(), 1, &value);
    assert_true(value == 0);
    for (size_t i = 0; i < test.size; i++) {
        assert_true(gradient[i] == 0);
        test.sound[i] *= 30;
    }
    free(gradient);
    free(evaluate(&test, test.sound, tx_vector_path(), 1, &value));
    assert_near(value, plain_loss(&test, test.sound), 1e-5 * value);
    close_case(&test);
}

static void threads_change_no_bit(void **state)
{
    (void)state;
    Case test = open_case(small_model());
    double alone = 0;
    double together = 0;
    float *one = evaluate(&test, test.sound, tx_vector_path(), 1, &alone);
    float *many = evaluate(&test, test.sound, tx_vector_path(), 5, &together);
    assert_true(alone == together);
    assert_memory_equal(one, many, test.size * sizeof(float));
    free(one);
    free(many);
    close_case(&test);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_model_has_the_papers_numbers),
        cmocka_unit_test(the_papers_shapes_agree_with_the_plain_version),
        cmocka_unit_test(the_fast_model_agrees_with_the_plain_version_in_stereo),
        cmocka_unit_test(any_shape_and_number_of_filters_agrees_with_the_plain_version),
        cmocka_unit_test(each_samples_gradient_agrees_with_finite_differences),
        cmocka_unit_test(the_source_has_no_loss_and_a_loud_sound_a_finite_one),
        cmocka_unit_test(threads_change_no_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
