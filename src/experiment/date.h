/* Dates with a time of day, as loggers and spreadsheets write them. */
#pragma once

#include "src/base/clock.h"

/* Of dates that end in the year. A column's first date that shows the order fixes it. */
enum date_order { DATE_ORDER_UNKNOWN, DATE_DAY_FIRST, DATE_MONTH_FIRST };

enum date_outcome { DATE_READ, DATE_NONE, DATE_SWAPPABLE };

/* Reads "2026-05-01T12:00:00.5Z", "2026/05/01 12:00", "5/14/2026 1:00:00 PM" and their like. */
enum date_outcome date_read(const char *text, enum date_order *order, struct instant *time);
