/* The calls that led to a panic, innermost first.
 *
 * A running program keeps no record of its calls. A panic walks the stack, and looks each return
 * address up in the call table, which also knows the calls that were inlined.
 */
#include "private.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* A long backtrace shows this many calls at each end. */
#define SHOWN 20

typedef struct { const dx_unit *unit; const dx_call *call; } found_call;

static found_call latest[SHOWN]; /* a ring */
static int64_t call_count;

const dx_unit *dx_unit_at(uintptr_t pc) {
    for (const dx_unit *const *unit = dx_units; unit && *unit; unit++)
        if (pc - code_of(*unit) < (*unit)->calls->code_size) return *unit;
    return NULL;
}

static bool is_wanted(void) {
    const char *setting = getenv("DOXA_BACKTRACE");
    return setting && *setting ? strcmp(setting, "0") != 0 : isatty(STDERR_FILENO);
}

static void report_call(found_call found) {
    const dx_call *call = found.call;
    dx_report_text("    in ");
    dx_report_text(call_table_part(found.unit, call->function));
    dx_report_text(", ");
    dx_report_text(call_table_part(found.unit, call->file));
    dx_report_number(":%" PRId64, call->line);
    dx_report_number(":%" PRId64, call->column);
    dx_report_line_end();
}

static void note_calls(const dx_unit *unit, uint32_t offset) {
    while (offset) {
        found_call found = {unit, call_table_part(unit, offset)};
        if (call_count < SHOWN) report_call(found);
        latest[call_count++ % SHOWN] = found;
        offset = found.call->caller;
    }
}

static void report_outermost_calls(void) {
    int64_t first = max(SHOWN, call_count - SHOWN);
    if (first > SHOWN) {
        dx_report_number("    ... %" PRId64, first - SHOWN);
        dx_report_text(first - SHOWN == 1 ? " more call" : " more calls");
        dx_report_line_end();
    }
    for (int64_t i = first; i < call_count; i++) report_call(latest[i % SHOWN]);
}

typedef struct {
    uintptr_t pc;
    const dx_unit *unit;
    uint32_t call;
    bool has_rule;
    dx_unwind_rule rule;
} frame_facts;

static uint32_t call_at(const dx_unit *unit, uintptr_t pc) {
    const dx_address_row *rows = call_table_part(unit, unit->calls->call_rows);
    const dx_address_row *row = dx_find_row(rows, unit->calls->call_row_count, pc - code_of(unit));
    return row ? row->offset : 0;
}

/* A deep stack holds the same few addresses over and over, so what they mean is remembered. */
static const frame_facts *facts_about(uintptr_t pc) {
    static frame_facts remembered[509];
    frame_facts *facts = &remembered[pc % COUNT_OF(remembered)];
    if (facts->pc != pc) {
        facts->pc = pc;
        facts->unit = dx_unit_at(pc);
        facts->call = facts->unit ? call_at(facts->unit, pc) : 0;
        facts->has_rule = dx_find_unwind_rule(pc, &facts->rule);
    }
    return facts;
}

static bool leave_frame(dx_registers *registers, const frame_facts *facts) {
    return facts->has_rule && dx_unwind(registers, &facts->rule);
}

void dx_report_backtrace(const dx_registers *interrupted) {
    if (!dx_units || !is_wanted()) return;
    dx_registers registers = interrupted ? *interrupted : dx_caller_registers();
    /* A frame that a signal stopped is at no call, so the table has no place for it. */
    bool goes_on = interrupted ? leave_frame(&registers, facts_about(registers.pc)) : registers.pc;
    while (goes_on) {
        /* A return address lies just past its call, which may be the end of the function. */
        const frame_facts *facts = facts_about(registers.pc - 1);
        note_calls(facts->unit, facts->call);
        goes_on = leave_frame(&registers, facts);
    }
    report_outermost_calls();
}
