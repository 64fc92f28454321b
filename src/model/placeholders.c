/* Finds and fills placeholders. Double braces round anything but a name are left as they are. */
#include "src/model/placeholders.h"

#include "kernels/random/stream.h"
#include "src/base/text.h"

#include <inttypes.h>

struct placeholder {
    const char *start, *end;
    const char *name;
    int length;
};

static bool find_next(const char *text, struct placeholder *found)
{
    for (const char *at = text; (at = strstr(at, "{{")); at++) {
        const char *name = at + 2 + strspn(at + 2, " ");
        int length = (int)text_name_length(name);
        const char *rest = name + length + strspn(name + length, " ");
        *found = (struct placeholder){at, rest + 2, name, length};
        if (length > 0 && strncmp(rest, "}}", 2) == 0)
            return true;
    }
    return false;
}

/* The parameter's index; the count of them for the seed; or -1. */
static int index_of(const struct study *study, const struct placeholder *placeholder)
{
    for (int i = 0; i <= study->parameter_count; i++) {
        const char *name = i < study->parameter_count ? study->parameters[i].name : "seed";
        if (strncasecmp(name, placeholder->name, placeholder->length) == 0 &&
            !name[placeholder->length])
            return i;
    }
    return -1;
}

bool placeholders_find(const struct study *study, const char *text, bool *is_used,
                       struct error *error)
{
    for (struct placeholder found; find_next(text, &found); text = found.end) {
        int index = index_of(study, &found);
        if (index < 0)
            return refuse(error,
                          "{{%.*s}} is neither the seed nor a parameter; is a section "
                          "[parameter %.*s] missing?",
                          found.length, found.name, found.length, found.name);
        is_used[index] = true;
    }
    return true;
}

void placeholders_print(const struct batch *batch, int run, int parameter, struct buffer *text)
{
    const struct parameter *field = &batch->study->parameters[parameter];
    double value = model_parameter(batch, run, parameter);
    if (field->type == FIELD_CATEGORY)
        buffer_print(text, "%s", field->categories[(int)value]);
    else if (fabs(value) < 1e15 && value == floor(value))
        buffer_print(text, "%.0f", value);
    else
        buffer_print(text, "%s", NUMBER_TEXT(value));
}

char *placeholders_fill(const struct batch *batch, int run, const char *text, struct pool *pool)
{
    struct buffer filled = {0};
    for (struct placeholder found; find_next(text, &found); text = found.end) {
        buffer_append(&filled, text, found.start - text);
        int index = index_of(batch->study, &found);
        if (index < batch->study->parameter_count)
            placeholders_print(batch, run, index, &filled);
        else
            buffer_print(&filled, "%" PRIu32, placeholders_seed(batch, run));
    }
    buffer_append(&filled, text, strlen(text));
    return pool_take(pool, &filled);
}

/* Feistel rounds permute 32 bits; going round until the value is in range permutes the range. */
uint32_t placeholders_seed(const struct batch *batch, int run)
{
    const uint32_t range = INT32_MAX - 1;
    uint64_t key = stream_key(batch->noise.seed, "noise/", "model");
    uint64_t number = batch->numbers[run];
    uint32_t value = (uint32_t)((number << 1 >> 1) % range);
    value = number >> 63 ? range - 1 - value : value;
    do {
        for (uint64_t round = 0; round < 4; round++) {
            uint32_t low = value & 0xffff;
            uint32_t mask = (uint32_t)(hash_mix(key + (round << 16 | low) * GOLDEN_GAMMA) >> 48);
            value = low << 16 | (value >> 16 ^ mask);
        }
    } while (value >= range);
    return value + 1;
}
