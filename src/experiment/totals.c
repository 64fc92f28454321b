/* A label alone does not make a total, as a vehicle may be called Max. Nor, as a rule, do numbers
 * alone: 300 s follows 100 and 200 s in many a route. So a row is skipped for both, and remarked on
 * for one. */
#include "src/experiment/totals.h"

#include "src/base/text.h"
#include "src/experiment/cell.h"

#include <math.h>
#include <stdio.h>

enum label { LABEL_NONE, LABEL_TOTAL, LABEL_MEDIAN };
enum { LABEL_LENGTH_LIMIT = 64, TELLING_TERMS = 3, TELLING_COLUMNS = 3 };

/* As in "Total:", "Grand Total", "Leg 2 average" or "Max". */
static enum label label_of(const char *cell)
{
    const char *const *at_either_end =
        WORDS("total", "totals", "subtotal", "sum", "mean", "average", "avg", "summe", "gesamt",
              "ergebnis", "mittelwert", "somme", "moyenne", "totale", "totaal", "suma", "promedio");
    const char *const *alone =
        WORDS("min", "minimum", "max", "maximum", "count", "media", "std", "stdev", "sd");
    if (cell[strspn(cell, "0123456789+-.,:/ TZ")] == 0)
        return LABEL_NONE;
    char text[LABEL_LENGTH_LIMIT];
    snprintf(text, sizeof text, "%s", cell);
    char *rest;
    const char *first = strtok_r(text, " :.-", &rest);
    const char *last = first;
    for (const char *word = first; word; word = strtok_r(NULL, " :.-", &rest))
        last = word;
    if (!first)
        return LABEL_NONE;
    if (first == last && text_same(first, "median"))
        return LABEL_MEDIAN;
    bool is_total = words_find(at_either_end, first) >= 0 || words_find(at_either_end, last) >= 0 ||
                    (first == last && words_find(alone, first) >= 0);
    return is_total ? LABEL_TOTAL : LABEL_NONE;
}

/* Half of the last place that a number is written to. */
static double rounding_of(const char *cell)
{
    double rounding = 0.5;
    const char *mark = strpbrk(cell, ".,");
    while (mark && text_is_digit(*++mark))
        rounding /= 10;
    return rounding;
}

static bool is_near(double number, double target, double rounding)
{
    return fabs(number - target) <= rounding + 1e-12 * fabs(target);
}

static bool sums_up(const struct column_total *total, enum label label, double number,
                    double rounding)
{
    if (total->count == 0)
        return false;
    if (label == LABEL_MEDIAN)
        return number >= total->low && number <= total->high;
    /* A spreadsheet adds up the digits that it does not show, too. */
    return is_near(number, total->sum, rounding * sqrt(total->count + 1)) ||
           is_near(number, total->sum / total->count, 2 * rounding) ||
           is_near(number, total->low, rounding) || is_near(number, total->high, rounding) ||
           number == total->count;
}

static bool has_numbers_of_total(const struct totals *totals, const struct header *header,
                                 const struct csv_row *row, enum label label)
{
    for (int k = 0; k < header->format->column_count; k++) {
        char *cell = header_cell(header, row, k);
        struct number_style style = {0};
        double number;
        if (!cell || !cell_number(cell, row->line, &style, &number))
            continue;
        bool agrees = false;
        for (int scale = 1; scale <= (style.last_like_thousands ? 1000 : 1); scale *= 1000) {
            double rounding = scale * rounding_of(cell);
            agrees |= sums_up(&totals->all[k], label, scale * number, rounding) ||
                      sums_up(&totals->group[k], label, scale * number, rounding);
        }
        if (!agrees)
            return false;
    }
    return true;
}

static void count_skipped(struct totals *totals, int line)
{
    if (totals->skipped++ == 0)
        totals->first_skipped_line = line;
}

bool totals_skip(struct totals *totals, const struct header *header, const struct csv_row *row)
{
    enum label label = LABEL_NONE;
    for (int i = 0; i < row->count && label == LABEL_NONE; i++)
        label = label_of(row->cells[i]);
    totals->after_total = label != LABEL_NONE &&
                          (totals->after_total || has_numbers_of_total(totals, header, row, label));
    if (totals->after_total) {
        memset(totals->group, 0, sizeof totals->group);
        count_skipped(totals, row->line);
    } else if (label != LABEL_NONE && totals->labelled++ == 0) {
        totals->first_labelled_line = row->line;
    }
    return totals->after_total;
}

static void add(struct column_total *total, double number)
{
    total->low = total->count ? fmin(total->low, number) : number;
    total->high = total->count ? fmax(total->high, number) : number;
    total->sum += number;
    total->nonzero += number != 0;
    total->count++;
}

/* Sums in several columns are beyond chance, unless the columns are in proportion, as they are on
 * a straight line. */
void totals_add(struct totals *totals, int line, const double *numbers, int count)
{
    bool is_sum = true;
    bool in_proportion = true;
    int telling = 0;
    double first_share = 0;
    for (int k = 0; k < count; k++) {
        struct column_total *all = &totals->all[k];
        if (isnan(numbers[k]))
            continue;
        is_sum &= is_near(numbers[k], all->sum, 0);
        if (all->nonzero >= TELLING_TERMS && numbers[k] != 0) {
            double share = fmax(all->high, -all->low) / fabs(numbers[k]);
            first_share = telling++ ? first_share : share;
            in_proportion &= is_near(share, first_share, 0.01);
        }
        add(all, numbers[k]);
        add(&totals->group[k], numbers[k]);
    }
    totals->sum_line = is_sum && telling > 0 ? line : 0;
    totals->beyond_chance = is_sum && telling >= TELLING_COLUMNS && !in_proportion;
}

int totals_finish(struct totals *totals, int rows, struct table_reading *reading)
{
    if (totals->beyond_chance)
        count_skipped(totals, totals->sum_line);
    if (totals->skipped == 1)
        table_remark(reading, "skipped line %d, a total or other summary of the rows above",
                     totals->first_skipped_line);
    if (totals->skipped > 1)
        table_remark(reading, "skipped %d totals or other summaries, the first on line %d",
                     totals->skipped, totals->first_skipped_line);
    /* A label that most rows have describes the data. */
    if (totals->labelled > 0 && 2 * totals->labelled <= rows)
        table_remark(reading,
                     "kept line %d, which has a total's label but not its numbers: delete it if "
                     "it is one",
                     totals->first_labelled_line);
    if (totals->sum_line && !totals->beyond_chance)
        table_remark(reading,
                     "kept line %d, though it is the sum of the rows above: delete it if it is a "
                     "total",
                     totals->sum_line);
    return rows - totals->beyond_chance;
}
