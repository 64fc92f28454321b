/* Finds a file's encoding, converts it with iconv and evens out its blanks and line ends. */
#include "src/experiment/decode.h"

#include "src/base/files.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

static bool convert(const char *encoding, const char *bytes, size_t size, struct buffer *text)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)bytes;
    bool valid = true;
    buffer_truncate(text, 0);
    while (size > 0 && valid) {
        char piece[1 << 14];
        char *out = piece;
        size_t room = sizeof piece;
        valid = iconv(converter, &in, &size, &out, &room) != (size_t)-1 || errno == E2BIG;
        buffer_append(text, piece, sizeof piece - room);
    }
    iconv_close(converter);
    return valid;
}

static bool starts(const char *bytes, size_t size, const char *mark, size_t mark_size)
{
    return size >= mark_size && memcmp(bytes, mark, mark_size) == 0;
}

/* The encoding that the first bytes show, or NULL. Unmarked UTF-16 shows by its zero bytes. */
static const char *marked_encoding(const char *bytes, size_t size)
{
    if (starts(bytes, size, "\xff\xfe\0\0", 4) || starts(bytes, size, "\0\0\xfe\xff", 4))
        return "UTF-32";
    if (starts(bytes, size, "\xff\xfe", 2) || starts(bytes, size, "\xfe\xff", 2))
        return "UTF-16";
    if (starts(bytes, size, "\xef\xbb\xbf", 3))
        return "UTF-8";
    if (size >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
        return bytes[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

/* If the text starts with something that only looks like a space, a line end or nothing at all,
 * gives its length and what stands for it. */
static size_t lookalike(const char *text, const char **plain)
{
    static const char *const pairs[][2] = {
        {"\r\r\n", "\n"}, {"\r\n", "\n"},  {"\r", "\n"},   {"\u00a0", " "}, {"\u202f", " "},
        {"\u2009", " "},  {"\u2007", " "}, {"\ufeff", ""}, {"\u200b", ""},  {"\x1a", ""},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        *plain = pairs[i][1];
        if (strncmp(text, pairs[i][0], strlen(pairs[i][0])) == 0)
            return strlen(pairs[i][0]);
    }
    return 0;
}

/* In place, since nothing grows. */
static bool even_out(const char *name, struct buffer *text, struct error *error)
{
    size_t kept = 0;
    int line = 1;
    for (size_t at = 0; at < text->size;) {
        unsigned char c = text->data[at];
        const char *plain;
        size_t length = c >= ' ' && c < 0x7f ? 0 : lookalike(text->data + at, &plain);
        if (length == 0 && ((c < ' ' && c != '\n' && c != '\t') || c == 0x7f))
            return refuse(error, "%s:%d: holds the control character 0x%02x; save it as plain text",
                          name, line, c);
        at += length ? length : 1;
        c = length ? *plain : c;
        if (c)
            text->data[kept++] = (char)c;
        line += c == '\n';
    }
    buffer_truncate(text, kept);
    if (kept == 0 || text->data[kept - 1] != '\n')
        buffer_append(text, "\n", 1);
    return true;
}

bool decode_text(const char *name, const char *bytes, size_t size, struct buffer *text,
                 struct error *error)
{
    const char *encoding = marked_encoding(bytes, size);
    bool converted = encoding ? convert(encoding, bytes, size, text)
                              : convert("UTF-8", bytes, size, text) ||
                                    convert("WINDOWS-1252", bytes, size, text);
    if (!converted)
        return refuse(error, "%s: not text in UTF-8, UTF-16 or Windows-1252; save it as plain text",
                      name);
    return even_out(name, text, error);
}

bool decode_file(const char *path, size_t byte_limit, struct buffer *text, struct error *error)
{
    struct buffer bytes = {0};
    bool decoded = file_read(path, byte_limit, &bytes, error) &&
                   decode_text(path, bytes.data, bytes.size, text, error);
    buffer_free(&bytes);
    return decoded;
}
