/* The table of operations, a tree's mentions, and how an error shows its place. */
#include "src/formula/node.h"

#include "src/base/text.h"

#include <stdlib.h>
#include <string.h>

#define AS_ROW(name, spelling, arity) {spelling, arity},
const struct operation_row operations[OPERATION_COUNT] = {OPERATIONS(AS_ROW)};

bool formula_reserves(const char *name)
{
    return text_same(name, "pi") || text_same(name, "and") || text_same(name, "or") ||
           text_same(name, "not") || text_same(name, "if");
}

bool formula_is_name(const struct formula *formula)
{
    return formula->root->symbol >= 0;
}

static void find_mentions(const struct node *node, const char *const *names, struct pool *pool,
                          struct buffer *mentions)
{
    if (node->symbol >= 0) {
        int needs = words_find(names, pool_copy(pool, node->text, strcspn(node->text, ".")));
        buffer_append(
            mentions,
            &(struct mention){node->symbol, needs, node->element, node->position, node->as_radians},
            sizeof(struct mention));
    }
    for (int i = 0; i < operations[node->operation].arity; i++)
        find_mentions(node->arguments[i], names, pool, mentions);
}

void formula_find_mentions(struct formula *formula, const char *const *names, struct pool *pool)
{
    struct buffer mentions = {0};
    find_mentions(formula->root, names, pool, &mentions);
    formula->mention_count = (int)(mentions.size / sizeof(struct mention));
    formula->mentions = pool_take(pool, &mentions);
}

/* Brackets round the whole comparison are left open in each side, and go. */
static const char *side_text(char *text, char bracket)
{
    int open = 0;
    for (const char *at = text; *at; at++)
        open += (*at == '(') - (*at == ')');
    for (open = abs(open); open > 0; open--)
        *(bracket == '(' ? strchr(text, '(') : strrchr(text, ')')) = ' ';
    return text_trim(text);
}

bool formula_split_comparison(const struct formula *formula, struct pool *pool,
                              struct comparison_parts *parts)
{
    const struct node *root = formula->root;
    if (root->operation < OP_AT_MOST || root->operation > OP_ABOVE)
        return false;
    const char *right =
        formula->text + root->position + strlen(operations[root->operation].spelling);
    *parts =
        (struct comparison_parts){side_text(pool_copy(pool, formula->text, root->position), '('),
                                  side_text(pool_print(pool, "%s", right), ')'), true, true,
                                  root->operation == OP_AT_MOST || root->operation == OP_BELOW};
    for (int i = 0; i < formula->mention_count; i++)
        *(formula->mentions[i].position < root->position ? &parts->left_is_number
                                                         : &parts->right_is_number) = false;
    return true;
}

static bool continues_character(char byte)
{
    return (byte & 0xc0) == 0x80;
}

bool formula_blame(const struct formula *formula, int position, struct error *error)
{
    enum { SHOWN = 45 }; /* bytes on either side */
    const char *text = formula->text;
    int first = position > SHOWN ? position - SHOWN : 0;
    int end = position + (int)strnlen(text + position, SHOWN);
    while (continues_character(text[first]))
        first++;
    while (continues_character(text[end]))
        end++;
    int indent = first > 0 ? 3 : 0;
    for (int i = first; i < position; i++)
        indent += !continues_character(text[i]);
    error_append(error, "\n    %s%.*s%s\n    %*s^", first > 0 ? "..." : "", end - first,
                 text + first, text[end] ? "..." : "", indent, "");
    return false;
}
