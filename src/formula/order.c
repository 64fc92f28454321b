/* A depth-first search. */
#include "src/formula/order.h"

#include <stdlib.h>

enum { UNSEEN, DONE = -1 }; /* or else 1 + the symbol that it is waiting for */

struct search {
    const struct definition *definitions;
    int count;
    const char *const *names;
    int *states;
    struct buffer ordered;
    int *culprit;
    struct error *error;
};

static bool refuse_cycle(struct search *search, int symbol, const struct formula *formula,
                         int position)
{
    *search->culprit = symbol;
    error_set(search->error, EXIT_BAD_INPUT, "a cycle: %s", search->names[symbol]);
    int next = symbol;
    do {
        next = search->states[next] - 1;
        error_append(search->error, " needs %s%s", search->names[next],
                     next == symbol ? "" : ", which");
    } while (next != symbol);
    error_append(search->error, "; give one of them a value that does not");
    return formula_blame(formula, position, search->error);
}

static bool visit(struct search *search, int symbol)
{
    const struct definition *definition = &search->definitions[symbol];
    for (const struct formula *formula = definition->formulas;
         formula < definition->formulas + definition->count; formula++) {
        for (int i = 0; i < formula->mention_count; i++) {
            int named = formula->mentions[i].needs;
            if (named >= search->count || search->definitions[named].count == 0 ||
                search->states[named] == DONE)
                continue;
            search->states[symbol] = 1 + named;
            if (search->states[named] != UNSEEN)
                return refuse_cycle(search, symbol, formula, formula->mentions[i].position);
            if (!visit(search, named))
                return false;
        }
    }
    search->states[symbol] = DONE;
    buffer_append(&search->ordered, &symbol, sizeof symbol);
    return true;
}

bool formula_order(const struct definition *definitions, int count, const char *const *names,
                   struct pool *pool, struct order *order, int *culprit, struct error *error)
{
    struct search search = {definitions,        count,         names, allocate(count, sizeof(int)),
                            .culprit = culprit, .error = error};
    bool ordered = true;
    for (int symbol = 0; symbol < count && ordered; symbol++)
        ordered = definitions[symbol].count == 0 || search.states[symbol] == DONE ||
                  visit(&search, symbol);
    order->count = (int)(search.ordered.size / sizeof(int));
    order->symbols = order->count > 0 ? pool_take(pool, &search.ordered) : NULL;
    free(search.states);
    return ordered;
}
