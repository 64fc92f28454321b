/* Words and numbers in text. Nothing here depends on the locale. */
#pragma once

#include "src/base/buffer.h"

/* Cuts blanks from both ends, in place. */
char *text_trim(char *text);

/* Trims, then takes away a pair of double quotes around the whole, in place. */
char *text_unquote(char *text);

/* Equal but for letter case. */
bool text_same(const char *a, const char *b);

bool text_is_digit(char c);

/* The length of the name that the text starts with: a letter, then letters, digits and underscores.
 */
size_t text_name_length(const char *text);

static inline bool text_is_name(const char *text)
{
    return *text && !text[text_name_length(text)];
}

/* Reads a sign, if there is one, as '+' or '-'. Returns what follows it. */
const char *text_sign(const char *text, char *sign);

/* Reads a finite decimal number at the start of the text. Returns what follows it, or NULL. */
const char *text_number(const char *text, double *number);

/* A whole number that is the whole text, as in 2000 or 1e6. */
bool text_whole_number(const char *text, uint64_t *number);

/* The shortest text that reads back as the same number. */
struct number_text {
    char text[32];
};
struct number_text text_of_number(double number);
#define NUMBER_TEXT(number) (text_of_number(number).text)

/* The nearest number that has this many significant digits. */
double round_to_digits(double number, int digits);

/* Appends each line after four spaces. Control characters and bytes that are not UTF-8 become ?. */
void text_indent(struct buffer *text, const char *lines);

/* The index of a word in a NULL-terminated list, whatever its case, or -1. */
int words_find(const char *const *words, const char *word);
int words_count(const char *const *words);
void words_join(struct buffer *text, const char *const *words, const char *between);

/* Ends an error with "; did you mean ...?" if a word is near enough, or else with the choices
 * if they are few. True if it did either. */
bool error_suggest(struct error *error, const char *unknown, const char *const *words);
