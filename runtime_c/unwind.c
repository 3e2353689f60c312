/* Finding the caller of a frame, by the call frame information that compilers put in .eh_frame.
 *
 * For each function that holds a small program. Run up to some address in the function, it says
 * where the caller's registers then are. DWARF's section 6.4 describes the instructions.
 *
 * libgcc has an unwinder too, but executables would then need it, and it runs the program anew for
 * each of the millions of frames in a stack that has overflowed. Here a rule is found once and can
 * be applied again and again.
 */
#include "private.h"

#ifdef __linux__
#include <link.h>
#include <ucontext.h>
#endif

/* DWARF's numbers for the registers. */
#if defined(__x86_64__)
enum { FRAME_POINTER = 6, STACK_POINTER = 7, PROBE = 11, RETURN_ADDRESS = 16 };
#else
enum { PROBE = 9, FRAME_POINTER = 29, RETURN_ADDRESS = 30, STACK_POINTER = 31 };
#endif

/* The high bits of a return address may hold a signature. */
#define ADDRESS_BITS (((uintptr_t)1 << 48) - 1)

/* It unwinds its own frame, which is gone once it returns. */
NOINLINE dx_registers dx_caller_registers(void) {
    uintptr_t pc, stack_pointer;
#if defined(__x86_64__)
    __asm__ volatile("lea 0(%%rip), %0\n mov %%rsp, %1" : "=r"(pc), "=r"(stack_pointer));
#else
    __asm__ volatile("adr %0, .\n mov %1, sp" : "=r"(pc), "=r"(stack_pointer));
#endif
    dx_registers registers = {pc, stack_pointer, (uintptr_t)__builtin_frame_address(0), 0, 0};
    dx_unwind_rule rule;
    if (!dx_find_unwind_rule(pc, &rule) || !dx_unwind(&registers, &rule)) registers.pc = 0;
    return registers;
}

dx_registers dx_interrupted_registers(const void *signal_context) {
#if defined(__linux__) && defined(__x86_64__)
    const greg_t *saved = ((const ucontext_t *)signal_context)->uc_mcontext.gregs;
    return (dx_registers){saved[REG_RIP], saved[REG_RSP], saved[REG_RBP], 0, saved[REG_R11]};
#elif defined(__linux__)
    const mcontext_t *saved = &((const ucontext_t *)signal_context)->uc_mcontext;
    return (dx_registers){saved->pc, saved->sp, saved->regs[FRAME_POINTER],
                          saved->regs[RETURN_ADDRESS], saved->regs[PROBE]};
#else
    return (void)signal_context, (dx_registers){0};
#endif
}

bool dx_unwind(dx_registers *registers, const dx_unwind_rule *rule) {
    uintptr_t base = rule->base == STACK_POINTER   ? registers->stack_pointer
                     : rule->base == FRAME_POINTER ? registers->frame_pointer
                     : rule->base == PROBE         ? registers->probe
                                                   : 0;
    uintptr_t above = base + rule->offset;
    /* Foreign code may have damaged the stack, so nothing that was read from it is trusted. */
    if (above < registers->stack_pointer + (rule->return_address_at != 0)) return false;
    dx_registers caller = {registers->link, above, registers->frame_pointer, 0, 0};
    if (rule->return_address_at) {
        if (!dx_is_on_stack(above + rule->return_address_at)) return false;
        caller.pc = load_word((char *)above + rule->return_address_at);
    }
    if (rule->frame_pointer_at && dx_is_on_stack(above + rule->frame_pointer_at))
        caller.frame_pointer = load_word((char *)above + rule->frame_pointer_at);
    caller.pc &= ADDRESS_BITS;
    *registers = caller;
    return caller.pc != 0;
}

/* Reading the instructions */

typedef struct {
    const uint8_t *next;
    int64_t code_unit, data_unit;
    uintptr_t address;           /* in the function, up to which `rule` has been worked out */
    dx_unwind_rule rule, first;  /* `first` holds at the function's entry */
    dx_unwind_rule remembered[8];
    int64_t depth;
} machine;

static uint64_t read_fixed(machine *m, int size) {
    uint64_t number = 0;
    memcpy(&number, m->next, size);
    m->next += size;
    return number;
}

/* LEB128: seven bits in each byte, whose top bit says whether another follows. */
static int64_t read_variable(machine *m, bool is_signed) {
    uint64_t number = 0;
    int shift = 0;
    do {
        number |= (uint64_t)(*m->next & 0x7F) << (shift & 63);
        shift += 7;
    } while (*m->next++ & 0x80);
    bool is_negative = is_signed && shift < 64 && m->next[-1] & 0x40;
    return (int64_t)(is_negative ? number | UINT64_MAX << shift : number);
}

static int64_t read_unsigned(machine *m) { return read_variable(m, false); }

static void save(machine *m, int64_t number, int64_t offset) {
    if (number == FRAME_POINTER) m->rule.frame_pointer_at = offset;
    if (number == RETURN_ADDRESS) m->rule.return_address_at = offset;
}

static void restore(machine *m, int64_t number) {
    bool is_frame_pointer = number == FRAME_POINTER;
    save(m, number, is_frame_pointer ? m->first.frame_pointer_at : m->first.return_address_at);
}

enum {
    NOP, ADVANCE_1 = 2, ADVANCE_2, ADVANCE_4, SAVE, RESTORE, SAME_VALUE = 8, IN_REGISTER,
    REMEMBER, RECALL, BASE_AND_OFFSET, BASE, OFFSET, SAVE_SIGNED = 0x11,
    SIGNED_RETURN = 0x2D, ARGUMENTS_SIZE,
    /* These three have an operand in their low six bits. */
    SHORT_ADVANCE = 0x40, SHORT_SAVE = 0x80, SHORT_RESTORE = 0xC0,
};

/* Gives false for an instruction that only hand-written code has, or that ends the stack. */
static bool run_instruction(machine *m) {
    int code = *m->next++;
    int64_t operand = code & 0x3F;
    switch (code < SHORT_ADVANCE ? code : code & 0xC0) {
    case NOP: case SIGNED_RETURN: break;
    case ARGUMENTS_SIZE: read_unsigned(m); break;
    case SHORT_ADVANCE: m->address += operand * m->code_unit; break;
    case ADVANCE_1: case ADVANCE_2: case ADVANCE_4:
        m->address += read_fixed(m, 1 << (code - ADVANCE_1)) * m->code_unit;
        break;
    case SHORT_SAVE: save(m, operand, read_unsigned(m) * m->data_unit); break;
    case SAVE: case SAVE_SIGNED:
        operand = read_unsigned(m);
        save(m, operand, read_variable(m, code == SAVE_SIGNED) * m->data_unit);
        break;
    case SHORT_RESTORE: restore(m, operand); break;
    case RESTORE: restore(m, read_unsigned(m)); break;
    case SAME_VALUE: save(m, read_unsigned(m), 0); break;
    case IN_REGISTER:
        operand = read_unsigned(m);
        read_unsigned(m);
        return operand != FRAME_POINTER && operand != RETURN_ADDRESS;
    case REMEMBER:
        if (m->depth == COUNT_OF(m->remembered)) return false;
        m->remembered[m->depth++] = m->rule;
        break;
    case RECALL:
        if (m->depth == 0) return false;
        m->rule = m->remembered[--m->depth];
        break;
    case BASE_AND_OFFSET: case BASE: case OFFSET:
        if (code != OFFSET) m->rule.base = read_unsigned(m);
        if (code != BASE) m->rule.offset = read_unsigned(m);
        break;
    default: return false;
    }
    return true;
}

static bool run(machine *m, const uint8_t *end, uintptr_t pc) {
    while (m->next < end && m->address <= pc)
        if (!run_instruction(m)) return false;
    return true;
}

/* Gives the end of the entry that starts at `m->next`, and moves past its length. */
static const uint8_t *open_entry(machine *m) {
    uint64_t length = read_fixed(m, 4);
    return m->next + length;
}

static void skip_augmentation(machine *m) {
    int64_t length = read_unsigned(m);
    m->next += length;
}

/* A function's entry points back at one that many share, whose instructions run first. */
static bool read_rule(const uint8_t *entry, uintptr_t start, uintptr_t pc, dx_unwind_rule *rule) {
    machine m = {.next = entry, .address = start};
    const uint8_t *end = open_entry(&m), *common = m.next;
    common -= read_fixed(&m, 4);
    m.next += 4; /* the function's address, which is `start` */
    if (pc - start >= read_fixed(&m, 4)) return false;
    skip_augmentation(&m);
    const uint8_t *instructions = m.next;

    m.next = common;
    const uint8_t *common_end = open_entry(&m);
    m.next += 5; /* a mark and a version */
    if (*m.next != 'z') return false;
    m.next += strlen((const char *)m.next) + 1;
    m.code_unit = read_unsigned(&m);
    m.data_unit = read_variable(&m, true);
    m.next++; /* the number of the return address */
    skip_augmentation(&m);
    if (!run(&m, common_end, pc)) return false;

    m.first = m.rule;
    m.next = instructions;
    if (!run(&m, end, pc)) return false;
    *rule = m.rule;
    return true;
}

/* Finding a function's entry */

const dx_address_row *dx_find_row(const dx_address_row *rows, int64_t count, intptr_t address) {
    int64_t low = 0, high = count;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (rows[middle].address <= address) low = middle + 1;
        else high = middle;
    }
    return low ? &rows[low - 1] : NULL;
}

/* A linker's index of .eh_frame. Its rows count from its own start. */
typedef struct {
    uint8_t version, encodings[3];
    int32_t entries;
    uint32_t row_count;
    dx_address_row rows[];
} frame_index;

typedef struct { uintptr_t pc; const frame_index *index; } query;

#ifdef __linux__
static int find_index(struct dl_phdr_info *library, size_t size, void *context) {
    (void)size;
    query *wanted = context;
    const frame_index *index = NULL;
    bool holds_pc = false;
    for (int i = 0; i < library->dlpi_phnum; i++) {
        uintptr_t start = library->dlpi_addr + library->dlpi_phdr[i].p_vaddr;
        if (library->dlpi_phdr[i].p_type == PT_GNU_EH_FRAME) index = (const frame_index *)start;
        if (library->dlpi_phdr[i].p_type == PT_LOAD)
            holds_pc |= wanted->pc - start < library->dlpi_phdr[i].p_memsz;
    }
    /* Every linker writes 32-bit numbers, unless it had to leave the rows out. */
    bool has_rows = index && memcmp(index->encodings, "\x1B\x03\x3B", 3) == 0;
    if (holds_pc && has_rows) wanted->index = index;
    return holds_pc;
}
#endif

bool dx_find_unwind_rule(uintptr_t pc, dx_unwind_rule *rule) {
    const dx_unit *unit = dx_unit_at(pc);
    if (unit) {
        uintptr_t code = code_of(unit);
        const dx_address_row *rows = call_table_part(unit, unit->calls->unwind_rows);
        const dx_address_row *row = dx_find_row(rows, unit->calls->unwind_row_count, pc - code);
        return row && read_rule(call_table_part(unit, row->offset), code + row->address, pc, rule);
    }
    query wanted = {pc, NULL};
#ifdef __linux__
    dl_iterate_phdr(find_index, &wanted);
#endif
    if (!wanted.index) return false;
    uintptr_t base = (uintptr_t)wanted.index;
    const dx_address_row *row = dx_find_row(wanted.index->rows, wanted.index->row_count, pc - base);
    return row && read_rule((const uint8_t *)base + row->offset, base + row->address, pc, rule);
}
