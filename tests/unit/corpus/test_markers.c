#include "base/random.h"
#include "io/markers/labels.h"
#include "tests/unit/support/corpora.h"

#include <stdio.h>

static void assert_marker(TxMarker marker, const char *name, double start_s, double end_s)
{
    assert_string_equal(marker.name, name);
    assert_near(marker.start_s, start_s, 1e-9);
    assert_near(marker.end_s, end_s, 1e-9);
}

static void labels_read_the_same_however_they_were_saved(void **state)
{
    (void)state;
    const char *const texts[] = {
        "0.500000\t1.250000\tfar thunder\n2.000000\t3.000000\tcafé\n",
        "0,500000\t1,250000\tfar thunder\n2,000000\t3,000000\tcafé",
        "0.5\t1.25\tfar thunder\n\\\t100.0\t900.0\n2\t3\tcafé\n\\\t-1\t-1\n",
        "Labels of take 2\n\nstart\tend\tlabel\n  0.5   1.25  far thunder \n# a note\n2 3 café\n\n",
        "0,5;1,25;far thunder;\n;;\n2;3;café;\n",
        "0.5,1.25,\"far thunder\"\n2,3,café\n",
        "5.00000E-01\t1.25\tfar thunder\n2\t3\tcafé\n",
        "\t0.5\t1.25\tfar thunder\n\t2\t3\tcafé\n",
        "0.5, 1.25, far thunder\n2, 3, café\n",
        "\"0,5\",\"1,25\",\"far thunder\"\n\"2\",\"3\",\"café\"\n",
        "5e-1\t+1.25\xc2\xa0\tfar\xc2\xa0thunder\n2\t3\tcafe\xcc\x81\n",
    };
    for (size_t i = 0; i < TX_COUNT(texts); i++) {
        TxMarkerList marks = {0};
        TxError error;
        if (tx_labels_parse(texts[i], 8000, &marks, &error) != TX_OK || marks.count != 2)
            fail_msg("%zu labels in: %s", marks.count, texts[i]);
        assert_marker(marks.items[0].marker, "far_thunder", 0.5, 1.25);
        assert_marker(marks.items[1].marker, "cafe", 2, 3);
        free(marks.items);
    }
}

static void a_bad_line_is_named_and_the_others_are_kept(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"n/a\t1.5\tb\n1\t2\ta\n3\t4\tc\n", "line 1: \"n/a\" is not a time"},
        {"1\t2\ta\n1,000\t2,000\tb\n3\t4\tc\n", "line 2: \"1,000\" could mean two things"},
        {"1\t2\ta\n\n5\t4\tb\n3\t4\tc\n", "line 3: the label ends at 4 s, before it starts"},
        {"\t2\tb\n1\t2\ta\n3\t4\tc\n", "line 1: the first cell is empty"},
        {",1.5,b\n1,2,a\n3,4,c\n", "line 1: the first cell is empty"},
        {"1,2,a\n#DIV/0!,2.5,b\n3,4,c\n", "line 2: \"#DIV/0!\" is not a time"},
        {"start,end,label\n1,2,a\n#N/A,2,b\n3,4,c\n", "line 3: \"#N/A\" is not a time"},
        {"0:61\t1:02\tb\n1\t2\ta\n3\t4\tc\n", "line 1: \"0:61\" is not a time in seconds"},
        {"1\t2\ta\n3\t4\tc\n5\tnan\tb\n", "line 3: \"nan\" is not a time"},
    };
    for (size_t i = 0; i < TX_COUNT(cases); i++) {
        TxMarkerList marks = {0};
        TxError error;
        assert_int_equal(tx_labels_parse(cases[i][0], 8000, &marks, &error), TX_INVALID);
        assert_contains(error.text, cases[i][1]);
        assert_int_equal(marks.count, 2);
        free(marks.items);
    }
}

static void notes_have_no_labels_and_no_fault(void **state)
{
    (void)state;
    TxMarkerList marks = {0};
    assert_int_equal(
        tx_labels_parse("Rain\n2019 05 Oslo\nLicence: CC BY 4.0\n", 8000, &marks, NULL), TX_OK);
    assert_int_equal(marks.count, 0);
}

static void only_labels_of_the_same_text_share_a_name(void **state)
{
    (void)state;
    const char *const names[] = {"marker",   "marker-2", "marker", "marker-3",
                                 "marker-4", "a_b",      "a_b-2"};
    TxMarkerList marks = {0};
    assert_int_equal(
        tx_labels_parse("0 1 雨\n0 1 風\n2 3 雨\n0 1\n0 1\n0 1 a b\n0 1 a/b", 8000, &marks, NULL),
        TX_OK);
    require(marks.count == TX_COUNT(names));
    for (size_t i = 0; i < marks.count; i++)
        assert_string_equal(marks.items[i].marker.name, names[i]);
    free(marks.items);
}

static void any_text_gives_only_sound_labels(void **state)
{
    (void)state;
    static const char letters[] = "0123456789012..,,  \t\t\n;\"-e\\a\xc2\xa0";
    TxRandom random = {1};
    size_t total = 0;
    for (int trial = 0; trial < 5000; trial++) {
        char text[40] = {0};
        for (size_t i = tx_random_below(&random, sizeof text); i-- > 0;)
            text[i] = letters[tx_random_below(&random, sizeof letters - 1)];
        TxMarkerList marks = {0};
        tx_labels_parse(text, 8000, &marks, NULL);
        for (size_t i = 0; i < marks.count; i++) {
            const TxMarker marker = marks.items[i].marker;
            assert_int_equal(tx_name_check(marker.name, NULL), TX_OK);
            assert_true(isfinite(marker.end_s) && marker.start_s <= marker.end_s);
        }
        total += marks.count;
        free(marks.items);
    }
    assert_true(total > 100);
}

static void labels_beside_a_sound_are_fitted_to_it(void **state)
{
    (void)state;
    write_text("storm.txt", "\xef\xbb\xbf"
                            "1\t1\tpoint\r\n2\t9\tlong\r\n2.5\t2.5\tlast\r\n7\t8\tbeyond\r\n");
    Attempt attempt = {.load.rate_hz = 16000};
    TxCorpus *corpus = must_load(&attempt, write_noise("storm.wav", 1, 3, 1));
    require(corpus->files[0].marker_count == 3);
    assert_marker(corpus->files[0].markers[0], "point", 1, 2);
    assert_marker(corpus->files[0].markers[1], "long", 2, 3);
    assert_marker(corpus->files[0].markers[2], "last", 2.5, 3);
    assert_contains(attempt.skipped, "\"beyond\" lies outside the sound");
    tx_corpus_unref(corpus);
}

static void put_words(FILE *file, const char *id, const uint32_t *words, size_t count)
{
    fputs(id, file);
    for (size_t i = 0; i < 4 * count; i++)
        fputc((int)(words[i / 4] >> i % 4 * 8 & 0xFF), file);
}

#define PUT(file, id, ...) \
    put_words(file, id, (uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}) / 4)

static void cue_points_have_their_labels_and_lengths(void **state)
{
    (void)state;
    const char *path = write_noise("cues.wav", 1, 2, 1);
    FILE *file = fopen(path, "a");
    require(file);
    PUT(file, "LIST", 4 + 18 + 28);
    PUT(file, "adtllabl", 9, 7);
    fwrite("gust\0\0", 1, 6, file);
    PUT(file, "ltxt", 20, 7, 2000, 0, 0, 0);
    PUT(file, "cue ", 4 + 2 * 24, 1000000);
    PUT(file, "", 7, 0, 0, 0, 0, 4000);
    PUT(file, "", 8, 12000, 0, 0, 0, 0);
    fclose(file);

    TxCorpus *corpus = must_load(&(Attempt){.load.rate_hz = 48000}, path);
    require(corpus->files[0].marker_count == 2);
    assert_marker(corpus->files[0].markers[0], "gust", 0.5, 0.75);
    assert_marker(corpus->files[0].markers[1], "marker", 1.5, 2);
    tx_corpus_unref(corpus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(labels_read_the_same_however_they_were_saved),
        cmocka_unit_test(a_bad_line_is_named_and_the_others_are_kept),
        cmocka_unit_test(notes_have_no_labels_and_no_fault),
        cmocka_unit_test(only_labels_of_the_same_text_share_a_name),
        cmocka_unit_test(any_text_gives_only_sound_labels),
        cmocka_unit_test(labels_beside_a_sound_are_fitted_to_it),
        cmocka_unit_test(cue_points_have_their_labels_and_lengths),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
