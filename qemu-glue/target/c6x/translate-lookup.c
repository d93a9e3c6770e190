/*
 * C6x translation: finding the block that a register points to
 *
 * Each division is a call, so C6x code returns more often than most. This is
 * the test of QEMU's jump cache that helper_lookup_tb_ptr() makes, for a block
 * that knows all but the address of the next.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "cpu.h"
#include "accel/tcg/tb-jmp-cache.h"
#include "exec/translation-block.h"
#include "translate.h"

#define JUMP_CACHE_OFFSET \
    ((int)offsetof(ArchCPU, parent_obj.tb_jmp_cache) - \
     (int)offsetof(ArchCPU, env))
#define ENTRY_SIZE sizeof_field(CPUJumpCache, array[0])

static void gen_cached_block(TCGv_ptr tb, TCGv_i32 pc)
{
    TCGv_i32 hash = tcg_temp_ebb_new_i32();
    TCGv_ptr offset = tcg_temp_ebb_new_ptr();

    tcg_gen_andi_i32(hash, pc,
                     (TB_JMP_CACHE_SIZE - 1) << TARGET_JMP_CACHE_SHIFT);
    tcg_gen_muli_i32(hash, hash, ENTRY_SIZE >> TARGET_JMP_CACHE_SHIFT);
    tcg_gen_ext_i32_ptr(offset, hash);
    tcg_gen_ld_ptr(tb, tcg_env, JUMP_CACHE_OFFSET);
    tcg_gen_add_ptr(tb, tb, offset);
    tcg_gen_ld_ptr(tb, tb, offsetof(CPUJumpCache, array[0].tb));
    tcg_temp_free_ptr(offset);
    tcg_temp_free_i32(hash);
}

/* No field of a C6x block has more than its low word in use. */
#define LOW_WORD(field) \
    (offsetof(TranslationBlock, field) + \
     (HOST_BIG_ENDIAN ? sizeof_field(TranslationBlock, field) - 4 : 0))

static void gen_expect(TCGv_ptr tb, size_t offset, TCGv_i32 value,
                       TCGLabel *miss)
{
    TCGv_i32 word = tcg_temp_ebb_new_i32();

    tcg_gen_ld_i32(word, tb, offset);
    tcg_gen_brcond_i32(TCG_COND_NE, word, value, miss);
    tcg_temp_free_i32(word);
}

void c6x_gen_goto_cached(DisasContext *ctx, TCGv_i32 pc, uint32_t flags)
{
    uint32_t cflags = tb_cflags(ctx->base.tb);
    TCGLabel *miss;
    TCGv_ptr tb;
    TCGOp *op;

    if ((cflags & (CF_NO_GOTO_TB | CF_COUNT_MASK)) ||
        ctx->base.plugin_enabled ||
        qemu_loglevel_mask(CPU_LOG_TB_CPU | CPU_LOG_EXEC)) {
        return;
    }
    miss = gen_new_label();
    tb = tcg_temp_ebb_new_ptr();
    gen_cached_block(tb, pc);
    tcg_gen_brcondi_ptr(TCG_COND_EQ, tb, 0, miss);
    gen_expect(tb, LOW_WORD(pc), pc, miss);
    gen_expect(tb, LOW_WORD(cs_base), tcg_constant_i32(ctx->amr), miss);
    gen_expect(tb, LOW_WORD(flags), tcg_constant_i32(flags), miss);
    gen_expect(tb, LOW_WORD(cflags), tcg_constant_i32(cflags), miss);

    tcg_gen_ld_ptr(tb, tb, offsetof(TranslationBlock, tc.ptr));
    op = tcg_emit_op(INDEX_op_goto_ptr, 1);
    TCGOP_TYPE(op) = TCG_TYPE_PTR;
    op->args[0] = tcgv_ptr_arg(tb);
    tcg_temp_free_ptr(tb);
    gen_set_label(miss);
}
