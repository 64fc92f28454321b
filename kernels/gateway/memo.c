/* A ring of solved problems, compared bit by bit. */
#include "kernels/gateway/memo.h"

static bool same_bits(const void *first, const void *second, size_t size)
{
    return memcmp(first, second, size) == 0;
}

const struct solution *memo_find(const struct memo *memo, const struct guidance *problem)
{
    for (int i = 0; i < memo->kept && i < MEMO_SIZE; i++) {
        const struct memo_entry *entry = &memo->entries[i];
        if (same_bits(&entry->start, &problem->reach.start, sizeof entry->start) &&
            entry->count == problem->count &&
            same_bits(entry->targets, problem->targets, entry->count * sizeof *entry->targets) &&
            same_bits(entry->weights, problem->weights, entry->count * sizeof *entry->weights))
            return &entry->solution;
    }
    return NULL;
}

void memo_keep(struct memo *memo, const struct guidance *problem, const struct solution *solution)
{
    struct memo_entry *entry = &memo->entries[memo->kept++ % MEMO_SIZE];
    entry->start = problem->reach.start;
    entry->count = problem->count;
    entry->solution = *solution;
    memcpy(entry->targets, problem->targets, entry->count * sizeof *entry->targets);
    memcpy(entry->weights, problem->weights, entry->count * sizeof *entry->weights);
}
