#include "control/address/arguments.h"

#include "base/name.h"
#include "base/text.h"
#include "base/value.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Even without a range, a number stays small enough to be turned from seconds into frames. */
static const double LARGEST_NUMBER = 1e12;
static const double LONGEST_GLIDE_S = 1e8;
static const double SHORTEST_PERIOD_S = 0.1;

enum { MAX_VALUES = 2 * TX_MAX_CURVE_POINTS, WORDS_SIZE = 256 };

static void list_choices(const TxParam *param, char words[WORDS_SIZE])
{
    int length = 0;
    for (size_t i = 0; param->choices[i] && length < WORDS_SIZE; i++)
        length += snprintf(words + length, (size_t)(WORDS_SIZE - length), "%s%s",
                           i == 0                  ? ""
                           : param->choices[i + 1] ? ", "
                                                   : " or ",
                           param->choices[i]);
}

/* Fails with the problem, and with what would have worked. */
static TxStatus refuse(const TxParam *param, const char *problem, TxError *error)
{
    char wanted[WORDS_SIZE] = "no values";
    if (param->kind == TX_CHOICE)
        list_choices(param, wanted);
    else if (param->kind == TX_SWITCH)
        snprintf(wanted, sizeof wanted, "0 or 1");
    else if (param->kind <= TX_INTEGER)
        snprintf(wanted, sizeof wanted, "a number from %.10g to %.10g%s%s%s%s", param->minimum,
                 param->maximum, param->unit ? " (" : "", param->unit ? param->unit : "",
                 param->unit ? ")" : "",
                 param->kind == TX_CONTINUOUS ? ", and then seconds to glide if you like" : "");
    else if (param->signature)
        snprintf(wanted, sizeof wanted, "%s", param->usage ? param->usage : param->signature);
    return tx_fail(error, TX_INVALID, "%s; it takes %s", problem, wanted);
}

static TxStatus refuse_word(const TxParam *param, const char *word, const char *problem,
                            TxError *error)
{
    char text[WORDS_SIZE];
    snprintf(text, sizeof text, "\"%.60s\" %s", word, problem);
    return refuse(param, text, error);
}

static TxStatus read_number(const TxParam *param, TxValue value, double *number, TxError *error)
{
    *number = value.number;
    if (value.type != 's')
        return isfinite(*number) ? TX_OK : refuse(param, "NaN and infinity are not allowed", error);
    bool truth = false;
    if (param->kind == TX_SWITCH && tx_parse_truth(value.text, &truth)) {
        *number = truth;
        return TX_OK;
    }
    if (tx_parse_number(value.text, number))
        return TX_OK;
    return refuse_word(param, value.text,
                       tx_number_is_ambiguous(value.text)
                           ? "could mean two numbers: write a decimal point, or no comma"
                           : "is not a number",
                       error);
}

static double clamp_to_range(const TxParam *param, double number)
{
    if (param->kind == TX_SWITCH)
        return number >= 0.5;
    if (param->minimum == 0 && param->maximum == 0)
        return TX_CLAMP(number, -LARGEST_NUMBER, LARGEST_NUMBER);
    return TX_CLAMP(number, param->minimum, param->maximum);
}

/* A menu in a controller sends the number of its item, from 0. */
static TxStatus read_choice(const TxParam *param, TxValue value, double *index, TxError *error)
{
    for (size_t i = 0; param->choices[i]; i++) {
        if (value.type == 's' ? strcasecmp(value.text, param->choices[i]) == 0
                              : value.number == (double)i) {
            *index = (double)i;
            return TX_OK;
        }
    }
    char number[32];
    char words[WORDS_SIZE];
    snprintf(number, sizeof number, "%g", value.number);
    list_choices(param, words);
    return tx_fail(error, TX_INVALID, "\"%.60s\" is not one of %s",
                   value.type == 's' ? value.text : number, words);
}

/* Pd and most controllers cannot send "7" as anything but a number, so it has to be spelled out. */
typedef struct {
    char text[32];
} Spelling;

static TxStatus check_text(const TxParam *param, char letter, TxValue *value, Spelling *spelling,
                           TxError *error)
{
    if (!value->text) {
        if (!isfinite(value->number))
            return refuse(param, "NaN and infinity are not allowed", error);
        snprintf(spelling->text, sizeof spelling->text, "%.10g", value->number);
        value->text = spelling->text;
    }
    *value = tx_string(value->text);
    if (letter == 'n')
        return tx_name_check(value->text, error);
    if (strlen(value->text) >= PATH_MAX)
        return tx_fail(error, TX_LIMIT, "a path or other text has at most %d bytes", PATH_MAX - 1);
    return letter == 'p' && !value->text[0] ? refuse(param, "the path is empty", error) : TX_OK;
}

static TxStatus check_value(const TxParam *param, char letter, TxValue *value, Spelling *spelling,
                            TxError *error)
{
    double number = 0;
    TxStatus status = TX_OK;
    if (letter == 'f' || letter == 'i') {
        status = read_number(param, *value, &number, error);
        number = status == TX_OK ? clamp_to_range(param, number) : 0;
        *value = letter == 'i' ? tx_int(llround(number)) : tx_float(number);
    } else if (letter == 'c') {
        status = read_choice(param, *value, &number, error);
        *value = (TxValue){'s', number, param->choices[(size_t)number]};
    } else if (letter != 'a') {
        status = check_text(param, letter, value, spelling, error);
    } else if (value->type != 's') {
        status = read_number(param, *value, &number, error);
    }
    return status;
}

char tx_signature_letter(const char *signature, size_t index)
{
    for (const char *letter = signature; letter && *letter; letter++) {
        if (*letter == '|')
            return letter[1 + index % strlen(letter + 1)];
        if (*letter != '?' && index-- == 0)
            return *letter;
    }
    return 0;
}

static TxStatus check_count(const TxParam *param, size_t count, TxError *error)
{
    const char *signature = param->signature ? param->signature : "";
    const char *bar = strchr(signature, '|');
    const size_t required = strcspn(signature, "?|");
    const size_t single = strcspn(signature, "|") - (strchr(signature, '?') != NULL);
    if (count > MAX_VALUES)
        return tx_fail(error, TX_LIMIT, "a message has at most %d values", MAX_VALUES);
    if (count > single && !bar)
        return refuse(param, "too many values", error);
    if (count < required || (count > single && (count - single) % strlen(bar + 1) != 0))
        return refuse(param, "a value is missing", error);
    return TX_OK;
}

TxStatus tx_arguments_check(const TxParam *param, const TxValue *values, size_t count,
                            TxValue **checked, TxError *error)
{
    *checked = NULL;
    TxStatus status = check_count(param, count, error);
    if (status != TX_OK)
        return status;
    TxValue *draft = malloc(count * (sizeof(TxValue) + sizeof(Spelling)) + 1);
    if (!draft)
        return tx_no_memory(error);
    Spelling *spellings = (Spelling *)(draft + count);
    for (size_t i = 0; i < count && status == TX_OK; i++) {
        draft[i] = values[i];
        status = check_value(param, tx_signature_letter(param->signature, i), &draft[i],
                             &spellings[i], error);
    }
    if (status == TX_OK && !(*checked = tx_values_copy(draft, count)))
        status = tx_no_memory(error);
    free(draft);
    return status;
}

static TxStatus read_point(const TxParam *param, const TxSettingRequest *request, TxValue seconds,
                           TxValue value, TxPoint *point, TxError *error)
{
    double time_s = 0;
    TxStatus status = read_number(param, seconds, &time_s, error);
    if (status == TX_OK)
        status = param->kind == TX_CHOICE ? read_choice(param, value, &point->value, error)
                                          : read_number(param, value, &point->value, error);
    if (status != TX_OK)
        return status;
    point->frame = request->now + tx_frames(TX_CLAMP(time_s, 0, LONGEST_GLIDE_S), request->rate_hz);
    if (param->kind != TX_CHOICE)
        point->value = clamp_to_range(param, point->value);
    if (param->kind == TX_INTEGER)
        point->value = round(point->value);
    return TX_OK;
}

static TxStatus make_room(TxSetting *proposed, size_t count, TxError *error)
{
    proposed->curve.points = calloc(count, sizeof(TxPoint));
    proposed->curve.count = proposed->curve.points ? count : 0;
    return proposed->curve.points ? TX_OK : tx_no_memory(error);
}

static TxStatus propose_curve(const TxSettingRequest *request, TxSetting *proposed, TxError *error)
{
    if (request->count == 0 || request->count % 2 != 0)
        return tx_fail(error, TX_INVALID,
                       "a curve is pairs of SECONDS VALUE, but this has %zu values",
                       request->count);
    if (request->count > MAX_VALUES)
        return tx_fail(error, TX_LIMIT, "a curve has at most %d points", TX_MAX_CURVE_POINTS);
    TxStatus status = make_room(proposed, request->count / 2, error);
    TxPoint *points = proposed->curve.points;
    for (size_t i = 0; status == TX_OK && i < proposed->curve.count; i++) {
        status = read_point(proposed->param, request, request->values[2 * i],
                            request->values[2 * i + 1], &points[i], error);
        if (status == TX_OK && i > 0 && points[i].frame < points[i - 1].frame)
            return tx_fail(
                error, TX_INVALID,
                "a curve is pairs of SECONDS VALUE in order of time, but point %zu comes "
                "before point %zu",
                i + 1, i);
    }
    return status;
}

static TxStatus propose_modulator(const TxSetting *current, const TxSettingRequest *request,
                                  TxSetting *proposed, TxError *error)
{
    TxValue *values = NULL;
    const TxStatus status = tx_arguments_check(&tx_form_params[request->form], request->values,
                                               request->count, &values, error);
    if (status != TX_OK)
        return status;
    TxModulator *modulator = &proposed->modulator;
    *modulator = (TxModulator){request->form,
                               clamp_to_range(current->param, values[0].number),
                               clamp_to_range(current->param, values[1].number),
                               values[2].number,
                               request->count > 3 ? (TxLfoShape)values[3].number : TX_LFO_SINE,
                               .seed = request->seed};
    free(values);
    if (modulator->period_s <= 0)
        return tx_fail(error, TX_INVALID, "SECONDS must be more than 0; a plain value ends it");
    modulator->period_s = TX_CLAMP(modulator->period_s, SHORTEST_PERIOD_S, LONGEST_GLIDE_S);
    const TxPoint from = {request->now, tx_setting_at(current, request->now)};
    tx_modulator_begin(modulator, from, tx_setting_at(current, from.frame + 1) - from.value,
                       tx_frames(request->glide_s, request->rate_hz));
    proposed->curve = tx_modulator_curve(modulator, request->now, request->rate_hz);
    return proposed->curve.points ? TX_OK : tx_no_memory(error);
}

static bool asks_for_default(const TxSettingRequest *request)
{
    return request->count > 0 && request->values[0].type == 's' &&
           strcasecmp(request->values[0].text, "default") == 0;
}

static TxStatus propose_number(const TxSetting *current, const TxSettingRequest *request,
                               TxSetting *proposed, TxError *error)
{
    const TxParam *param = current->param;
    if (request->count == 0)
        return refuse(param, "a value is missing", error);
    if (request->count > (param->kind == TX_CONTINUOUS ? 2U : 1U))
        return refuse(param, "too many values", error);
    proposed->is_set = !asks_for_default(request);
    TxPoint end = {0};
    TxStatus status =
        read_point(param, request, request->count > 1 ? request->values[1] : tx_float(0),
                   proposed->is_set ? request->values[0] : tx_float(param->initial), &end, error);
    if (status != TX_OK || (!proposed->is_set && param->flags & TX_OPTIONAL))
        return status;

    const bool glides = end.frame > request->now;
    status = make_room(proposed, glides ? 2 : 1, error);
    if (status != TX_OK)
        return status;
    proposed->curve.points[0] = (TxPoint){request->now, tx_setting_at(current, request->now)};
    proposed->curve.points[glides] = end;
    return TX_OK;
}

TxStatus tx_setting_propose(const TxSetting *current, const TxSettingRequest *request,
                            TxSetting *proposed, TxError *error)
{
    const TxParam *param = current->param;
    *proposed = (TxSetting){.param = param, .is_set = true, .changed_at = request->now};
    if (tx_form_modulates(request->form))
        return propose_modulator(current, request, proposed, error);
    if (request->form == TX_FORM_CURVE)
        return propose_curve(request, proposed, error);
    if (param->kind != TX_LIST)
        return propose_number(current, request, proposed, error);

    /* Where a list begins with a name, a path or other text, "default" is just that. */
    const char first = tx_signature_letter(param->signature, 0);
    if (request->count == 1 && asks_for_default(request) && !strchr("nps", first)) {
        proposed->is_set = false;
        return TX_OK;
    }
    const TxStatus status =
        tx_arguments_check(param, request->values, request->count, &proposed->values, error);
    proposed->count = status == TX_OK ? request->count : 0;
    return status;
}
