#include "dsp/matrix.h"

#include "base/random.h"
#include "tests/unit/support/support.h"

enum { ROOM = 4096 };

static void multiply_plainly(const TxProduct *product, double *out)
{
    for (int row = 0; row < product->rows; row++)
        for (int column = 0; column < product->columns; column++) {
            const float *left = product->left + row * product->left_row_step;
            double sum = 0;
            for (int run = 0; run < product->runs; run++)
                for (int i = 0; i < product->run_length; i++)
                    sum +=
                        (double)left[run * product->left_run_step + i * product->left_step] *
                        product->right[(run * product->run_length + i) * product->right_row_step +
                                       column];
            double *place = &out[row * product->out_row_step + column];
            *place = sum + (product->add ? *place : 0);
        }
}

static int draw(TxRandom *random, int low, int high)
{
    return low + (int)tx_random_below(random, high - low + 1);
}

static void every_path_agrees_with_plain_loops_and_writes_nowhere_else(void **state)
{
    (void)state;
    static float left[ROOM], right[ROOM], out[ROOM];
    static double expected[ROOM];
    TxRandom random = {1};
    for (int trial = 0; trial < 200; trial++) {
        for (int i = 0; i < ROOM; i++) {
            left[i] = tx_random_between(&random, -1, 1);
            right[i] = tx_random_between(&random, -1, 1);
            expected[i] = out[i] = tx_random_between(&random, -1, 1);
        }
        TxProduct product = {.left = left, .right = right, .out = out, .add = trial % 2};
        product.rows = draw(&random, 1, 20);
        product.columns = TX_MATRIX_WIDTH * draw(&random, 1, 3);
        product.runs = draw(&random, 1, 4);
        product.run_length = draw(&random, 1, 12);
        product.left_row_step = draw(&random, 1, 50);
        product.left_run_step = draw(&random, 1, 50);
        product.left_step = draw(&random, 1, 50);
        product.right_row_step = product.columns + draw(&random, 0, 9);
        product.out_row_step = draw(&random, product.add ? 1 : product.columns, 60);

        multiply_plainly(&product, expected);
        tx_multiply((TxVectorPath)draw(&random, TX_PORTABLE, tx_vector_path()), &product);
        for (int i = 0; i < ROOM; i++)
            assert_near(out[i], expected[i], 2e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_path_agrees_with_plain_loops_and_writes_nowhere_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
