/*
 * C64x+ disassembler, in the syntax of GNU objdump
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bswap.h"
#include "qemu/host-utils.h"
#include "exec/cpu-common.h"
#include "hw/core/cpu.h"
#include "disas.h"
#include "insn.h"
#include "ops.h"

#define HEADER_OFFSET (C6X_FETCH_PACKET_SIZE - 4)

/* A loop's body is at most 48 execute packets of 8 instructions. */
#define MAX_LOOP_INSNS (48 * 8)

static const char *const mnemonics[C6X_NUM_OPS] = {
#define OP(name, ...) C6X_ITEM(#name)
#include "ops.h.inc"
#undef OP
};

static const char *const units[] = {
    "L1", "L2", "S1", "S2", "D1", "D2", "M1", "M2",
};

static void put_register(GString *out, unsigned reg)
{
    g_string_append_printf(out, "%c%u", reg < C6X_REG_B(0) ? 'a' : 'b',
                           reg % C6X_REG_B(0));
}

/* These append an operand and a comma. */

static void put_number(GString *out, int value)
{
    g_string_append_printf(out, "%d,", value);
}

static void put_operand(GString *out, const C6xInsn *insn,
                        const C6xOperand *operand)
{
    switch (operand->kind) {
    case C6X_OPND_LONG:
    case C6X_OPND_PAIR:
        put_register(out, operand->reg + 1);
        g_string_append_c(out, ':');
        /* fall through */
    case C6X_OPND_REG:
        put_register(out, operand->reg);
        g_string_append_c(out, ',');
        break;
    case C6X_OPND_CONST:
        put_number(out, operand->value);
        break;
    case C6X_OPND_CTRL:
        g_string_append_printf(out, "%s,",
            c6x_control_name(operand->value, operand == &insn->dst));
        break;
    }
}

static void put_target(GString *out, const C6xInsn *insn)
{
    if (insn->src2.kind == C6X_OPND_CONST) {
        g_string_append_printf(out, "0x%08x,", insn->src2.value);
    } else {
        put_operand(out, insn, &insn->src2);
    }
}

/* An offset in [] is scaled by the access's size and one in () is not. */
static void put_offset(GString *out, const C6xInsn *insn)
{
    const C6xMemOperand *mem = &insn->mem;
    bool may_be_unscaled = mem->nonaligned && mem->size == 3;
    bool scaled = insn->scale == mem->size;

    if (mem->offset.kind == C6X_OPND_REG) {
        g_string_append_c(out, scaled ? '[' : '(');
        put_register(out, mem->offset.reg);
        g_string_append_c(out, scaled ? ']' : ')');
    } else if (may_be_unscaled && scaled) {
        g_string_append_printf(out, "[%d]", mem->offset.value);
    } else {
        g_string_append_printf(out, "(%d)", mem->offset.value << insn->scale);
    }
}

static void put_address(GString *out, const C6xInsn *insn)
{
    const char *step = insn->subtract ? "--" : "++";

    g_string_append_c(out, '*');
    if (insn->cls != C6X_CLASS_LOAD && insn->cls != C6X_CLASS_STORE) {
        put_register(out, insn->mem.base);
    } else if (insn->mem.mode == C6X_ADDR_POST) {
        put_register(out, insn->mem.base);
        g_string_append(out, step);
        put_offset(out, insn);
    } else {
        g_string_append_len(out, step, insn->mem.mode == C6X_ADDR_PRE ? 2 : 1);
        put_register(out, insn->mem.base);
        put_offset(out, insn);
    }
    g_string_append_c(out, ',');
}

static void put_alu_operands(GString *out, const C6xInsn *insn)
{
    bool bit_field = insn->op == C6X_OP_ext || insn->op == C6X_OP_extu ||
                     insn->op == C6X_OP_set || insn->op == C6X_OP_clr;

    if (insn->op == C6X_OP_mvkh) {
        g_string_append_printf(out, "%u,", (uint32_t)insn->src1.value << 16);
    } else {
        put_operand(out, insn, &insn->src1);
    }
    if (bit_field && insn->src2.kind == C6X_OPND_CONST) {
        put_number(out, extract32(insn->src2.value, 5, 5));
        put_number(out, extract32(insn->src2.value, 0, 5));
    } else {
        put_operand(out, insn, &insn->src2);
    }
    put_operand(out, insn, &insn->dst);
}

/* Where the stage ends and the cycle begins depends on the loop's @ii. */
static void put_stage_and_cycle(GString *out, unsigned field, unsigned ii)
{
    if (ii) {
        unsigned cycle_mask = pow2ceil(ii) - 1;

        put_number(out, revbit8(field & ~cycle_mask) >> 2);
        put_number(out, field & cycle_mask);
    } else {
        g_string_append_printf(out, "<field 0x%02x>,", field);
    }
}

static void put_operands(GString *out, const C6xInsn *insn, unsigned ii)
{
    switch (insn->cls) {
    case C6X_CLASS_ADDA:
        put_operand(out, insn, &insn->src2);
        put_operand(out, insn, &insn->src1);
        put_operand(out, insn, &insn->dst);
        break;
    case C6X_CLASS_LOAD:
    case C6X_CLASS_STORE:
    case C6X_CLASS_LL:
    case C6X_CLASS_SL:
    case C6X_CLASS_CMTL:
        put_operand(out, insn, &insn->src1);
        put_address(out, insn);
        put_operand(out, insn, &insn->dst);
        break;
    case C6X_CLASS_B:
    case C6X_CLASS_BDEC:
    case C6X_CLASS_BPOS:
    case C6X_CLASS_CALLP:
    case C6X_CLASS_ADDKPC:
        put_target(out, insn);
        put_operand(out, insn, &insn->dst);
        if (insn->op == C6X_OP_bnop || insn->op == C6X_OP_addkpc) {
            put_number(out, insn->nops);
        }
        break;
    case C6X_CLASS_B_IRP:
        g_string_append(out, "irp,");
        break;
    case C6X_CLASS_B_NRP:
        g_string_append(out, "nrp,");
        break;
    case C6X_CLASS_NOP:
        put_number(out, insn->nops + 1);
        break;
    case C6X_CLASS_SPKERNEL:
        put_stage_and_cycle(out, insn->src1.value, ii);
        break;
    case C6X_CLASS_SPMASK:
    case C6X_CLASS_SPMASKR:
        for (int unit = 0; unit < C6X_UNIT_NONE; unit++) {
            if (extract32(insn->src1.value, unit, 1)) {
                g_string_append_printf(out, "%s,", units[unit]);
            }
        }
        break;
    default:
        put_alu_operands(out, insn);
    }
}

static bool accesses_memory(const C6xInsn *insn)
{
    return insn->mem.offset.kind != C6X_OPND_NONE;
}

static void put_unit(GString *out, const C6xInsn *insn)
{
    g_string_append_printf(out, " .%s", units[insn->unit]);
    if (insn->cross != C6X_NO_REG) {
        g_string_append_c(out, 'X');
    }
    if (accesses_memory(insn)) {
        const C6xOperand *data = insn->dst.kind ? &insn->dst : &insn->src1;

        g_string_append(out, data->reg < C6X_REG_B(0) ? "T1" : "T2");
    }
}

void c6x_format_insn(GString *out, const C6xInsn *insn, unsigned ii)
{
    bool returns = insn->cls == C6X_CLASS_B_IRP || insn->cls == C6X_CLASS_B_NRP;

    if (insn->cls == C6X_CLASS_ILLEGAL) {
        g_string_append_printf(out, "<undefined instruction 0x%0*x>",
                               insn->length * 2, insn->opcode);
        return;
    }
    if (insn->pred != C6X_NO_REG) {
        g_string_append(out, insn->pred_zero ? "[!" : "[");
        put_register(out, insn->pred);
        g_string_append(out, "] ");
    }
    g_string_append(out, mnemonics[returns ? C6X_OP_b : insn->op]);
    if (insn->unit != C6X_UNIT_NONE) {
        put_unit(out, insn);
    }
    g_string_append_c(out, ' ');
    put_operands(out, insn, ii);
    /* Drop the last comma or, if there was no operand, the space. */
    g_string_truncate(out, out->len - 1);
    if (accesses_memory(insn) && insn->nops) {
        g_string_append(out, " ; protected");
    }
}

static bool read_word(disassemble_info *info, uint32_t addr, uint32_t *word)
{
    uint8_t bytes[4];

    /* For -d in_asm, @info sees one block, which may not reach the header. */
    if (info->read_memory_func(addr, bytes, sizeof(bytes), info) &&
        (!current_cpu ||
         cpu_memory_rw_debug(current_cpu, addr, bytes, sizeof(bytes), false))) {
        return false;
    }
    *word = ldl_le_p(bytes);
    return true;
}

/* Decodes the instruction, or the header, that covers @addr. */
static bool read_insn(disassemble_info *info, uint32_t addr, C6xInsn *insn)
{
    uint32_t packet = ROUND_DOWN(addr, C6X_FETCH_PACKET_SIZE);
    uint32_t word, word7;

    if (!read_word(info, ROUND_DOWN(addr, 4), &word) ||
        !read_word(info, packet + HEADER_OFFSET, &word7)) {
        return false;
    }
    c6x_decode(insn, addr, word, c6x_is_header(word7) ? word7 : 0);
    insn->addr = ROUND_DOWN(addr, insn->length);
    return true;
}

static bool is_header(const C6xInsn *insn)
{
    return insn->header && insn->addr % C6X_FETCH_PACKET_SIZE == HEADER_OFFSET;
}

static bool step_back(disassemble_info *info, C6xInsn *insn)
{
    do {
        if (!read_insn(info, insn->addr - 2, insn)) {
            return false;
        }
    } while (is_header(insn));
    return true;
}

/* The ii of the loop that ends at @insn, or 0. */
static unsigned find_ii(disassemble_info *info, C6xInsn insn)
{
    for (int i = 0; i < MAX_LOOP_INSNS && step_back(info, &insn); i++) {
        if (insn.cls == C6X_CLASS_SPLOOP || insn.cls == C6X_CLASS_SPLOOPD ||
            insn.cls == C6X_CLASS_SPLOOPW) {
            return insn.src1.value;
        }
    }
    return 0;
}

int c6x_print_insn(bfd_vma vma, disassemble_info *info)
{
    uint32_t addr = vma;    /* the monitor sign-extends it */
    g_autoptr(GString) text = g_string_new(NULL);
    C6xInsn insn, previous;

    if (!read_insn(info, addr, &insn)) {
        info->memory_error_func(EIO, addr, info);
        return -1;
    }
    previous = insn;
    if (insn.addr != addr) {
        g_string_append(text, "   <inside an instruction>");
    } else if (is_header(&insn)) {
        g_string_append_printf(text, "   <fetch packet header 0x%08x>",
                               insn.header);
    } else {
        bool parallel = step_back(info, &previous) && previous.parallel;

        g_string_append(text, parallel ? "|| " : "   ");
        c6x_format_insn(text, &insn, insn.cls == C6X_CLASS_SPKERNEL ?
                                     find_ii(info, insn) : 0);
    }
    info->fprintf_func(info->stream, "%0*x%*s %s", insn.length * 2, insn.opcode,
                       8 - insn.length * 2, "", text->str);
    return insn.addr + insn.length - addr;
}
