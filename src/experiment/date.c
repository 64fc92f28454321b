/* Reads a date, a time of day and a zone. */
#include "src/experiment/date.h"

#include "src/base/text.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static bool take_digits(const char **text, int least, int most, int *number)
{
    int count = 0;
    for (*number = 0; count < most && text_is_digit(**text); count++, ++*text)
        *number = 10 * *number + (**text - '0');
    return count >= least;
}

static bool take(const char **text, const char *one_of)
{
    bool found = **text && strchr(one_of, **text);
    *text += found;
    return found;
}

/* Nothing, Z, +02, +0200 or +02:00, to the end of the text. */
static bool take_zone(const char *text, int *seconds)
{
    int hours = 0;
    int minutes = 0;
    take(&text, " ");
    int sign = *text == '-' ? -1 : 1;
    if (take(&text, "+-")) {
        if (!take_digits(&text, 2, 2, &hours))
            return false;
        take(&text, ":");
        if (*text && !take_digits(&text, 2, 2, &minutes))
            return false;
    }
    *seconds = sign * (3600 * hours + 60 * minutes);
    return (!*text || text_same(text, "Z") || text_same(text, "UTC")) && hours < 24 && minutes < 60;
}

/* Leaves the year and the month as they are written. */
static enum date_outcome take_day(const char **text, enum date_order *order, struct tm *date)
{
    bool year_first = strspn(*text, "0123456789") == 4;
    int first;
    int second;
    if ((year_first && !(take_digits(text, 4, 4, &date->tm_year) && take(text, "-/."))) ||
        !(take_digits(text, 1, 2, &first) && take(text, "-/.") &&
          take_digits(text, 1, 2, &second)) ||
        (!year_first && !(take(text, "-/.") && take_digits(text, 4, 4, &date->tm_year))))
        return DATE_NONE;
    if (!year_first && *order == DATE_ORDER_UNKNOWN && first != second) {
        if (first <= 12 && second <= 12)
            return DATE_SWAPPABLE;
        *order = first > 12 ? DATE_DAY_FIRST : DATE_MONTH_FIRST;
    }
    bool day_first = !year_first && *order == DATE_DAY_FIRST;
    date->tm_mon = day_first ? second : first;
    date->tm_mday = day_first ? first : second;
    return DATE_READ;
}

static bool take_time_of_day(const char **text, struct tm *date, double *fraction)
{
    if (!(take_digits(text, 1, 2, &date->tm_hour) && take(text, ":") &&
          take_digits(text, 2, 2, &date->tm_min)) ||
        (take(text, ":") && !take_digits(text, 2, 2, &date->tm_sec)))
        return false;
    *fraction = 0;
    if (take(text, ".,")) {
        char digits[24];
        size_t count = strspn(*text, "0123456789");
        snprintf(digits, sizeof digits, "0.%.*s", (int)(count < 12 ? count : 12), *text);
        text_number(digits, fraction);
        *text += count;
    }
    bool afternoon = strncasecmp(*text, " PM", 3) == 0;
    if ((afternoon || strncasecmp(*text, " AM", 3) == 0) && date->tm_hour <= 12) {
        date->tm_hour = date->tm_hour % 12 + 12 * afternoon;
        *text += 3;
    }
    return true;
}

enum date_outcome date_read(const char *text, enum date_order *order, struct instant *time)
{
    struct tm date = {0};
    int zone;
    enum date_outcome outcome = take_day(&text, order, &date);
    if (outcome != DATE_READ)
        return outcome;
    if (!(take(&text, "Tt ") && take_time_of_day(&text, &date, &time->fraction) &&
          take_zone(text, &zone)))
        return DATE_NONE;

    date.tm_year -= 1900;
    date.tm_mon -= 1;
    struct tm written = date;
    time->whole = (double)(timegm(&date) - zone); /* which carries 30 February into March */
    bool exists = date.tm_mon == written.tm_mon && date.tm_mday == written.tm_mday &&
                  date.tm_hour == written.tm_hour && date.tm_min == written.tm_min;
    return exists ? DATE_READ : DATE_NONE;
}
