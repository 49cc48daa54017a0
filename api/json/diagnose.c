#include "api/json/diagnose.h"

#include "api/json/tree.h"
#include "api/text/utf8.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { WORD_BYTES = 60 };

typedef struct {
    const char *start, *at, *end;
    json_expectation expected;
    char previous;             /* the last character before `at` that is no space, or 0 */
    char word[WORD_BYTES + 1]; /* the text from `at` up to the next punctuation of JSON */
} place;

typedef struct {
    const char *cause, *curl_advice;
} finding;

static bool is_one_of(char character, const char *set) {
    return character && strchr(set, character);
}

static bool is_digit(char character) { return isdigit((unsigned char)character); }

static bool starts_with(const place *here, const char *prefix) {
    size_t length = strlen(prefix);
    return (size_t)(here->end - here->at) >= length && strncasecmp(here->at, prefix, length) == 0;
}

static bool word_is(const place *here, const char *word) {
    return strcasecmp(here->word, word) == 0;
}

static bool text_has(const place *here, const char *part) {
    return here->end > here->start &&
           memmem(here->start, (size_t)(here->end - here->start), part, strlen(part));
}

static void take_word(place *here) {
    size_t length = 0;
    while (length < WORD_BYTES && here->at + length < here->end &&
           !is_one_of(here->at[length], ",:[]{}\r\n"))
        length++;
    while (length > 0 && is_one_of(here->at[length - 1], " \t"))
        length--;
    if (length == 0 && here->at < here->end)
        length = 1;
    memcpy(here->word, here->at, length);
    here->word[length] = '\0';
}

/* Whether a line opens with `key:` or is `---`, before any bracket. Comments are passed over. */
static bool is_yaml(const place *here) {
    bool comment = false;
    for (const char *at = here->start; at < here->end; at++) {
        comment = *at == '#' || (comment && *at != '\n');
        if (comment || isalnum((unsigned char)*at) || is_one_of(*at, "_- \t\r\n"))
            continue;
        return *at == ':' && at > here->start && (at + 1 == here->end || is_one_of(at[1], " \r\n"));
    }
    return false;
}

/* Whether there are several lines, and the last holds numbers alone. */
static bool is_table(const place *here) {
    const char *at = here->end;
    while (at > here->start && is_one_of(at[-1], " \t\r\n"))
        at--;
    bool digits = false;
    for (; at > here->start && is_one_of(at[-1], "0123456789+-.eE,; \t"); at--)
        digits |= is_digit(at[-1]);
    return digits && at > here->start && is_one_of(at[-1], "\r\n");
}

/* curl -d joins a file's lines, which leaves a table as one line with many commas. */
static bool is_joined_table(const place *here) {
    int separators = 0;
    for (const char *at = here->start; at + 1 < here->end && separators < 3; at++)
        separators += is_one_of(*at, ",;\t") && (is_digit(at[1]) || at[1] == '-');
    return separators == 3;
}

/* A text that is not JSON at all. */
static finding wrong_kind_of_text(const place *here) {
    if (here->previous && (here->expected != EXPECT_END || is_one_of(here->previous, "]}")))
        return (finding){0};
    if (here->at == here->end)
        return (finding){"The text is empty. Give a JSON object, such as {\"preset\": \"sod\"}.",
                         "curl sends nothing if it cannot read the file after @."};
    if (starts_with(here, "\x1f\x8b") || starts_with(here, "PK\x03"))
        return (finding){.cause = "The text is compressed. Give the JSON as plain text."};
    if (starts_with(here, "--") && text_has(here, "Content-Disposition"))
        return (finding){"This is a form upload.",
                         "With curl, use --data-binary @spec.json, not -F."};
    if (is_yaml(here))
        return (finding){.cause = "This looks like YAML. A spec is JSON, such as "
                                  "{\"preset\": \"sod\"}; yq converts one to the other."};
    if (!text_has(here, "{") && (is_table(here) || is_joined_table(here)))
        return (finding){.cause = "This looks like a table of numbers (CSV), not a spec. Put its "
                                  "text into a spec, as in \"data\": {\"start\": {\"csv\": TEXT}}, "
                                  "or each column as an array under \"initial\"."};
    if (here->previous == '"')
        return (finding){0};
    if (starts_with(here, "%7B") || (strchr(here->word, '=') && !starts_with(here, "#")))
        return (finding){.cause = "This is a form, not JSON. Give a JSON object, such as "
                                  "{\"preset\": \"sod\"}."};
    if (text_has(here, "{") || text_has(here, ": ") || text_has(here, ":\n"))
        return (finding){0};
    if (starts_with(here, "@"))
        return (finding){"This is a file name, not the file's content.",
                         "With curl, use --data-binary @spec.json, not --data-raw."};
    if (text_has(here, ".") || text_has(here, "/") || text_has(here, "\\"))
        return (finding){"This looks like a file name, not the file's content.",
                         "With curl, put @ before the name: --data-binary @spec.json."};
    return (finding){0};
}

static const char *wrong_punctuation(const place *here) {
    if (starts_with(here, "//") || starts_with(here, "/*") || starts_with(here, "#"))
        return "JSON has no comments. Remove this comment; \"name\" and \"description\" take free "
               "text.";
    if (starts_with(here, "\u201C") || starts_with(here, "\u201D") || starts_with(here, "\u201E") ||
        starts_with(here, "\u2018") || starts_with(here, "\u2019") || starts_with(here, "\u00AB") ||
        (here->previous == '"' && isalnum((unsigned char)here->word[0]) &&
         text_has(here, "\u201D")))
        return "There is a curly (smart) quote here, as word processors make. Use the straight "
               "double "
               "quote \".";
    if (here->previous == ',' && (starts_with(here, "}") || starts_with(here, "]")))
        return "JSON allows no trailing comma. Remove the comma before this bracket.";
    bool between_digits = here->at - here->start >= 2 && here->at[-1] == ',' &&
                          is_digit(here->at[-2]) && is_digit(here->word[0]);
    if (between_digits &&
        (here->expected == EXPECT_KEY || (here->word[0] == '0' && is_digit(here->word[1]))))
        return "This looks like a decimal comma or a thousands separator. Write numbers as 0.5 and "
               "1000.";
    return NULL;
}

static bool describe_quotes(text_buffer *out, const place *here, const char **curl_advice) {
    bool bare_key = here->expected == EXPECT_KEY && isalpha((unsigned char)here->word[0]);
    bool wrapped = starts_with(here, "'{") || starts_with(here, "'\"{");
    bool escaped =
        starts_with(here, "\\\"") || (here->expected == EXPECT_KEY && here->word[0] == '\\');
    bool stripped = bare_key && !text_has(here, "\"");
    if (wrapped || escaped || stripped)
        *curl_advice =
            "Save the JSON in a file and post it with curl --data-binary \"@spec.json\".";
    if (wrapped)
        text_add(out, "The text is wrapped in single quotes, which Windows' cmd shell passes on "
                      "while it strips the double quotes.");
    else if (starts_with(here, "'"))
        text_add(out, "JSON has no single quotes. Put keys and strings in double quotes.");
    else if (escaped)
        text_add(out, "A shell has left backslashes before the quotes; remove them.");
    else if (stripped)
        text_printf(out,
                    "The key %s has no double quotes. If you typed them, a Windows shell has "
                    "stripped them.",
                    json_quote_string(here->word).text);
    else if (bare_key)
        text_printf(out, "The key %s needs double quotes.", json_quote_string(here->word).text);
    else
        return false;
    return true;
}

static bool describe_value(text_buffer *out, const place *here) {
    const char *word = here->word, *unsigned_word = word + is_one_of(word[0], "+-");
    json_quotation quoted = json_quote_string(word);
    if (strcasecmp(unsigned_word, "nan") == 0 || strcasecmp(unsigned_word, "inf") == 0 ||
        strcasecmp(unsigned_word, "infinity") == 0)
        text_printf(out, "%s is not a finite number, and JSON has no others.", word);
    else if (word_is(here, "true") || word_is(here, "false") || word_is(here, "null") ||
             word_is(here, "none"))
        text_printf(out, "%s is not JSON, which has true, false and null, in lower case.", word);
    else if (*word && !word[strspn(word, "+-.0123456789eEdD_ '")] && strpbrk(word, "0123456789"))
        text_printf(out,
                    "%s is not a JSON number. Write numbers as 0.5, -2, 1000 or 1e-3, with commas "
                    "between them.",
                    quoted.text);
    else if (!here->previous)
        text_printf(out, "The text starts with %s, but a JSON object starts with {.", quoted.text);
    else if (!is_one_of(*word, ",:]}"))
        text_printf(out, "%s needs double quotes, as do all names and expressions.", quoted.text);
    else
        return false;
    return true;
}

static void describe_expectation(text_buffer *out, const place *here) {
    static const char *const wanted[] = {
        [EXPECT_VALUE] = "a value",
        [EXPECT_KEY] = "a key in double quotes",
        [EXPECT_COLON] = "a colon",
        [EXPECT_MORE_OF_ARRAY] = "a comma or ]",
        [EXPECT_MORE_OF_OBJECT] = "a comma or }",
        [EXPECT_END] = "nothing more after the JSON value",
    };
    uint32_t code = 0;
    if (here->at == here->end)
        text_printf(out, "The text ends too early: expected %s.", wanted[here->expected]);
    else if (utf8_decode(here->at, (size_t)(here->end - here->at), &code) == 0)
        text_printf(out, "The byte 0x%02X is not valid UTF-8. Save the file as UTF-8.",
                    (unsigned char)*here->at);
    else if (code < ' ' || code >= 0x7F)
        text_printf(out, "Expected %s, but found the character U+%04X.", wanted[here->expected],
                    (unsigned)code);
    else
        text_printf(out, "Expected %s, but found %s.", wanted[here->expected],
                    json_quote_string(here->word).text);
}

const char *json_diagnose(text_buffer *out, const char *start, const char *at, const char *end,
                          json_expectation expected) {
    place here = {.start = start, .at = at, .end = end, .expected = expected};
    for (const char *before = at; before > start && !here.previous; before--)
        if (!is_one_of(before[-1], " \t\r\n"))
            here.previous = before[-1];
    take_word(&here);

    finding found = wrong_kind_of_text(&here);
    if (!found.cause)
        found.cause = wrong_punctuation(&here);
    uint32_t code = 0;
    bool readable = at < end && utf8_decode(at, (size_t)(end - at), &code) > 0 && code >= ' ';
    if (found.cause)
        text_add(out, found.cause);
    else if (!readable || !(describe_quotes(out, &here, &found.curl_advice) ||
                            (expected == EXPECT_VALUE && describe_value(out, &here))))
        describe_expectation(out, &here);
    return found.curl_advice;
}
