/* The text of a panic. It is gathered a line at a time, so that it goes out in whole lines and
 * needs no heap. */
#include "private.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static char line[4096];
static int64_t line_length;

static void send_line(void) {
    if (dx_host) dx_host->report(line, line_length);
    else dx_write_all(STDERR_FILENO, line, line_length);
    line_length = 0;
}

static void add_byte(char byte) {
    if (line_length == COUNT_OF(line)) send_line();
    line[line_length++] = byte;
}

void dx_report_bytes(const char *bytes, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        if (bytes[i] == '\n' || bytes[i] == '\r') {
            add_byte('\\');
            add_byte(bytes[i] == '\n' ? 'n' : 'r');
        } else {
            add_byte(bytes[i]);
        }
    }
}

void dx_report_text(const char *text) { dx_report_bytes(text, strlen(text)); }

void dx_report_number(const char *format, int64_t number) {
    char text[64];
    snprintf(text, sizeof text, format, number);
    dx_report_text(text);
}

void dx_report_line_end(void) {
    add_byte('\n');
    send_line();
}

/* Controls, spaces other than the plain one, and what Unicode lets a display ignore. */
static bool is_invisible(int64_t code) {
    static const int32_t ranges[][2] = {
        {0x00, 0x1F},       {0x7F, 0xA0},       {0xAD, 0xAD},     {0x34F, 0x34F},
        {0x61C, 0x61C},     {0x115F, 0x1160},   {0x1680, 0x1680}, {0x17B4, 0x17B5},
        {0x180B, 0x180F},   {0x2000, 0x200F},   {0x2028, 0x202F}, {0x205F, 0x206F},
        {0x3000, 0x3000},   {0x3164, 0x3164},   {0xFE00, 0xFE0F}, {0xFEFF, 0xFEFF},
        {0xFFA0, 0xFFA0},   {0xFFF0, 0xFFFB},   {0xFFFE, 0xFFFF}, {0x1BCA0, 0x1BCA3},
        {0x1D173, 0x1D17A}, {0xE0000, 0xE0FFF},
    };
    for (int64_t i = 0; i < COUNT_OF(ranges); i++)
        if (ranges[i][0] <= code && code <= ranges[i][1]) return true;
    return false;
}

void dx_report_quotation(const char *bytes, int64_t count) {
    for (int64_t at = 0, size; at < count; at += size) {
        size = character_size(bytes + at, count - at);
        int64_t code = dx_decode(bytes + at, size);
        bool is_plain = code == '\n' || code == '\r' || !is_invisible(code);
        if (size == 1 && code >= 0x80) dx_report_number("\\x%02" PRIX64, (uint8_t)bytes[at]);
        else if (code == '\t') dx_report_text("\\t");
        else if (is_plain) dx_report_bytes(bytes + at, size);
        else dx_report_number("\\u{%" PRIX64 "}", code);
    }
}
