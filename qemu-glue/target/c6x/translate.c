/*
 * C6x translation: blocks
 *
 * To QEMU, one instruction is one cycle of the pipeline: an execute packet, a
 * NOP cycle or a cycle of the loop buffer. In the last two the PC stays at the
 * packet that issued last.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "cpu.h"
#include "disas/disas.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "exec/translation-block.h"
#include "translate.h"
#include "opt/opt.h"

#define HELPER_H "helper.h"
#include "exec/helper-info.c.inc"
#undef HELPER_H

TCGv_i32 c6x_regs[C6X_NUM_WORDS];
TCGv_i32 c6x_slots[C6X_NUM_SLOTS];
TCGv_i32 c6x_sat;

void c6x_translate_init(void)
{
    static const char *const others[C6X_NUM_WORDS - C6X_NUM_REGS] = {
        "ilc", "rilc", "loop_predicate", "link", "link_data",
    };

    for (unsigned i = 0; i < C6X_NUM_WORDS; i++) {
        const char *name = i < C6X_NUM_REGS
                           ? g_strdup_printf("%c%u", 'a' + i / 32, i % 32)
                           : others[i - C6X_NUM_REGS];

        c6x_regs[i] = tcg_global_mem_new_i32(tcg_env, ENV_OFFSET(regs[i]),
                                             name);
    }
    for (unsigned i = 0; i < C6X_NUM_SLOTS; i++) {
        c6x_slots[i] = tcg_global_mem_new_i32(tcg_env, ENV_OFFSET(slots[i]),
                                              g_strdup_printf("slot%u", i));
    }
    c6x_sat = tcg_global_mem_new_i32(tcg_env, ENV_OFFSET(sat), "sat");
}

void c6x_depend_on_code(DisasContext *ctx, uint32_t addr)
{
    addr = ROUND_DOWN(addr, C6X_FETCH_PACKET_SIZE);
    translator_ldl(&ctx->cpu->env, &ctx->base, addr);
    ctx->code_end = MAX(ctx->code_end, (vaddr)addr + C6X_FETCH_PACKET_SIZE);
}

static void read_through_l1p(DisasContext *ctx, uint32_t addr, uint32_t *words)
{
    uint64_t replaced;

    for (unsigned i = 0; i < C6X_FETCH_WORDS; i++) {
        cpu_to_le32s(&words[i]);
    }
    replaced = c6x_cache_peek_code(ctx->cpu->cache, addr, (uint8_t *)words);
    ctx->replaced |= replaced << (addr > ctx->pc ? C6X_FETCH_PACKET_SIZE : 0);
    for (unsigned i = 0; i < C6X_FETCH_WORDS; i++) {
        le32_to_cpus(&words[i]);
    }
}

/* Only a block's first packet may reach into the next page. */
static bool read_fetch_packet(void *opaque, uint32_t addr, uint32_t *words)
{
    DisasContext *ctx = opaque;

    if (!translator_is_same_page(&ctx->base, addr) &&
        (ctx->base.num_insns || addr < ctx->base.pc_first ||
         !c6x_page_is_ram(CPU(ctx->cpu), addr))) {
        return false;
    }
    for (unsigned i = 0; i < C6X_FETCH_WORDS; i++) {
        words[i] = translator_ldl(&ctx->cpu->env, &ctx->base, addr + 4 * i);
    }
    if (ctx->cpu->cache) {
        read_through_l1p(ctx, addr, words);
    }
    c6x_depend_on_code(ctx, addr);
    return true;
}

static void fetch(DisasContext *ctx)
{
    ctx->replaced = 0;
    ctx->fetched = c6x_pipeline_fetches(&ctx->pipe) &&
                   c6x_packet_fetch(&ctx->packet, ctx->pc, read_fetch_packet,
                                    ctx);
}

/* True if helper_begin_cycle() has to run before the coming cycle. */
static bool needs_beginning(const DisasContext *ctx)
{
    return (FIELD_EX32(ctx->mode, TB_FLAGS, INTERRUPT) &&
            c6x_pipeline_interruptible(&ctx->pipe)) ||
           (ctx->fetched && c6x_packet_is_hooked(ctx->cpu, &ctx->packet));
}

/* True if IDLE has issued and time alone will change nothing more. */
static bool is_asleep(const DisasContext *ctx)
{
    return ctx->pipe.idle && !ctx->pipe.num_results &&
           ctx->pipe.loop.phase == C6X_LOOP_IDLE;
}

/* A zero is a NOP, so a wild jump could slide through all of memory. */
static bool is_empty_page(DisasContext *ctx)
{
    return ctx->fetched && !(ctx->pc & ~TARGET_PAGE_MASK) && !ctx->replaced &&
           buffer_is_zero(ctx->base.host_addr[0], TARGET_PAGE_SIZE);
}

/* If need be, makes the block a call to one helper, which takes no time. */
static bool gen_timeless_block(DisasContext *ctx)
{
    uint32_t flags = ctx->base.tb->flags;

    if (needs_beginning(ctx) && !FIELD_EX32(flags, TB_FLAGS, BEGUN)) {
        c6x_gen_save_state(ctx->pc, flags);
        gen_helper_begin_cycle(tcg_env);
        tcg_gen_lookup_and_goto_ptr();
    } else if (is_asleep(ctx)) {
        c6x_gen_save_state(ctx->pc, flags & ~R_TB_FLAGS_BEGUN_MASK);
        gen_helper_idle(tcg_env);
        tcg_gen_exit_tb(NULL, 0);
    } else if (is_empty_page(ctx)) {
        ctx->code_end = (vaddr)ctx->pc + TARGET_PAGE_SIZE;
        c6x_gen_save_state(ctx->pc, flags);
        gen_helper_empty_page(tcg_env);
        tcg_gen_exit_tb(NULL, 0);
    } else {
        return false;
    }
    return true;
}

static void gen_fault(DisasContext *ctx, C6xFault fault, uint32_t addr)
{
    TCGv_i32 cause = tcg_constant_i32(fault), pc = tcg_constant_i32(addr);

    ctx->restartable = true;
    if (fault >= C6X_FAULT_FATAL) {
        gen_helper_fault(tcg_env, cause, pc);
        ctx->base.is_jmp = DISAS_NORETURN;
        return;
    }
    gen_helper_soft_fault(tcg_env, cause, pc);
}

void c6x_gen_cycle(DisasContext *ctx)
{
    C6xCycleEnd end = {
        .interrupt = FIELD_EX32(ctx->mode, TB_FLAGS, INTERRUPT),
        .pc = ctx->pc,
    };
    BranchValues values = { 0 };
    C6xIssue issue = { .fault = C6X_FAULT_NONE };

    if (c6x_pipeline_fetches(&ctx->pipe) && !ctx->fetched) {
        issue.fault = C6X_FAULT_FETCH;
        issue.fault_addr = TARGET_PAGE_ALIGN(ctx->pc + 1);
    } else if (!c6x_begin_results(ctx)) {
        issue.fault = C6X_FAULT_UNIT;
        issue.fault_addr = ctx->pc;
    } else {
        c6x_issue(&ctx->pipe, ctx->fetched ? &ctx->packet : NULL, &issue, &end);
    }
    if (ctx->fetched) {
        ctx->base.pc_next += ctx->packet.size;
        ctx->issued_end = MAX(ctx->issued_end, ctx->base.pc_next);
    }
    ctx->cycle_clocks = 1 + issue.stalls;
    ctx->clocks += ctx->cycle_clocks;

    if (ctx->fetched && ctx->cpu->cache) {
        c6x_gen_cache_fetch(ctx);
    }
    if (issue.fault) {
        gen_fault(ctx, issue.fault, issue.fault_addr);
    }
    if (issue.fault < C6X_FAULT_FATAL) {
        if (ctx->opt) {
            c6x_opt_begin_cycle(ctx, &issue);
        }
        c6x_gen_issue(ctx, &issue);
        if (ctx->fetched && ctx->pc % C6X_FETCH_PACKET_SIZE +
                            ctx->packet.size >= C6X_FETCH_PACKET_SIZE) {
            c6x_gen_count_fetch(ctx);
        }
        c6x_gen_watch_stack(ctx, &issue);
        c6x_gen_land_results(ctx, &end, &values);
        c6x_gen_end_cycle(ctx, &end, &values);
    }
}

static bool can_continue(DisasContext *ctx)
{
    if (ctx->ends_block || FIELD_EX32(ctx->mode, TB_FLAGS, STEP) ||
        tcg_ctx->nb_temps > TCG_MAX_TEMPS - SPARE_TEMPS ||
        !translator_is_same_page(&ctx->base, ctx->code_end - 1) ||
        !translator_is_same_page(&ctx->base, ctx->pc) || is_asleep(ctx) ||
        c6x_profile_ends_block(ctx)) {
        return false;
    }
    /* A loop's kernel is a block of one stage, which jumps to itself. */
    if (ctx->opt ? !c6x_opt_block_continues(ctx)
                 : c6x_loop_is_steady(&ctx->pipe.loop)) {
        return false;
    }
    fetch(ctx);
    return ctx->fetched == c6x_pipeline_fetches(&ctx->pipe) &&
           !needs_beginning(ctx);
}

static void c6x_tr_init_disas_context(DisasContextBase *db, CPUState *cs)
{
    DisasContext *ctx = container_of(db, DisasContext, base);
    uint32_t flags = db->tb->flags;

    ctx->cpu = C6X_CPU(cs);
    ctx->amr = db->tb->cs_base;
    ctx->mode = flags & (R_TB_FLAGS_STEP_MASK | R_TB_FLAGS_INTERRUPT_MASK);
    ctx->pc = ctx->issued_end = db->pc_first;
    ctx->code_end = db->pc_first + 1;
    ctx->fetched_line = UINT32_MAX;
    ctx->cycles = tcg_malloc(db->max_insns * sizeof(CycleStart));
    c6x_pipeline_lookup(FIELD_EX32(flags, TB_FLAGS, PIPELINE), &ctx->pipe);
    fetch(ctx);
}

static void c6x_tr_tb_start(DisasContextBase *db, CPUState *cs)
{
}

static void c6x_tr_insn_start(DisasContextBase *db, CPUState *cs)
{
    DisasContext *ctx = container_of(db, DisasContext, base);

    /* A plugin takes the cycle's address from pc_next. */
    db->pc_next = ctx->pc;
    tcg_gen_insn_start(ctx->pc, db->tb->flags, 0);
    ctx->cycles[db->num_insns - 1] = (CycleStart) {
        tcg_last_op(), ctx->clocks
    };
}

static void c6x_tr_translate_insn(DisasContextBase *db, CPUState *cs)
{
    DisasContext *ctx = container_of(db, DisasContext, base);
    C6xPipeline before = ctx->pipe;

    if (db->num_insns == 1) {
        if (gen_timeless_block(ctx)) {
            db->is_jmp = DISAS_NORETURN;
            return;
        }
        if (ctx->cpu->optimize) {
            c6x_opt_begin_block(ctx);
        }
    }
    ctx->restartable = false;
    if (!(ctx->opt && c6x_opt_gen_subc_loop(ctx))) {
        c6x_gen_cycle(ctx);
    }

    /* Most cycles cannot restart, and their pipelines need no number. */
    if (ctx->restartable && db->num_insns > 1) {
        tcg_set_insn_start_param(db->insn_start, 1,
                                 FIELD_DP32(ctx->mode, TB_FLAGS, PIPELINE,
                                            c6x_pipeline_intern(&before)));
    }
    if (db->is_jmp == DISAS_NEXT && !can_continue(ctx)) {
        db->is_jmp = DISAS_TOO_MANY;
    }
}

/*
 * A block runs only if all its clocks fit in the budget. Single cycles do with
 * one, so where a core stops does not depend on how blocks were cut.
 */
static void gen_charge(DisasContext *ctx)
{
    bool step = FIELD_EX32(ctx->mode, TB_FLAGS, STEP);
    unsigned need = step ? 1 : MAX(ctx->clocks, 1);
    TCGLabel *refill = gen_new_label();
    TCGv_i64 budget = tcg_temp_new_i64();

    tcg_ctx->emit_before_op = ctx->cycles[0].op;
    tcg_gen_ld_i64(budget, tcg_env, ENV_OFFSET(budget));
    tcg_gen_brcondi_i64(TCG_COND_LT, budget, need, refill);
    tcg_gen_subi_i64(budget, budget, ctx->clocks);
    tcg_gen_st_i64(budget, tcg_env, ENV_OFFSET(budget));
    if (ctx->cpu->cache) {
        tcg_gen_st_i32(tcg_constant_i32(ctx->clocks), tcg_env,
                       ENV_OFFSET(block_clocks));
    }
    tcg_ctx->emit_before_op = NULL;

    gen_set_label(refill);
    c6x_gen_save_state(ctx->base.pc_first, ctx->base.tb->flags);
    gen_helper_refill(tcg_env, tcg_constant_i32(need));
    tcg_gen_exit_tb(NULL, 0);

    for (unsigned i = 0; i < ctx->base.num_insns; i++) {
        tcg_set_insn_start_param(ctx->cycles[i].op, 2,
                                 ctx->clocks - ctx->cycles[i].clocks);
    }
}

static void c6x_tr_tb_stop(DisasContextBase *db, CPUState *cs)
{
    DisasContext *ctx = container_of(db, DisasContext, base);

    if (db->is_jmp != DISAS_NORETURN) {
        c6x_gen_fall_through(ctx);
    }
    if (ctx->opt) {
        c6x_opt_end_block(ctx);
    } else {
        c6x_gen_side_exits(ctx);
    }
    gen_charge(ctx);
    c6x_gen_profile_entry(ctx);

    /* The block depends on the header at the end of each fetch packet. */
    db->pc_next = ctx->code_end;
    if (c6x_pipeline_table_is_full()) {
        cpu_exit(cs);
    }
}

static bool c6x_tr_disas_log(const DisasContextBase *db, CPUState *cs, FILE *f)
{
    const DisasContext *ctx = container_of(db, DisasContext, base);
    g_autofree char *where = c6x_cpu_describe_pc(cs);
    g_autoptr(GString) text = g_string_new(NULL);
    uint32_t pc = db->pc_first;
    const C6xInsn *sploop;
    C6xPacket packet;
    C6xPipeline p;

    c6x_pipeline_lookup(FIELD_EX32(db->tb->flags, TB_FLAGS, PIPELINE), &p);
    fprintf(f, "IN: %s, %u clocks%s%s\n", where, ctx->clocks,
            ctx->opt ? c6x_opt_describe(ctx) : "",
            p.loop.phase == C6X_LOOP_IDLE ? "" : ", loop buffer active");
    for (pc += p.advance; pc < ctx->issued_end; pc += packet.size) {
        if (!c6x_packet_peek(&packet, pc, cs)) {
            break;
        }
        sploop = c6x_packet_sploop(&packet);
        if (sploop) {
            p.loop.ii = sploop->src1.value;
        }
        for (unsigned i = 0; i < packet.count; i++) {
            const C6xInsn *insn = &packet.insns[i];

            g_string_truncate(text, 0);
            c6x_format_insn(text, insn, p.loop.ii);
            fprintf(f, "0x%08x:  %0*x%*s  %s %s\n", insn->addr,
                    2 * insn->length, insn->opcode, 8 - 2 * insn->length, "",
                    i ? "||" : "  ", text->str);
        }
    }
    return true;
}

static const TranslatorOps c6x_tr_ops = {
    .init_disas_context = c6x_tr_init_disas_context,
    .tb_start = c6x_tr_tb_start,
    .insn_start = c6x_tr_insn_start,
    .translate_insn = c6x_tr_translate_insn,
    .tb_stop = c6x_tr_tb_stop,
    .disas_log = c6x_tr_disas_log,
};

void c6x_translate_code(CPUState *cs, TranslationBlock *tb, int *max_insns,
                        vaddr pc, void *host_pc)
{
    DisasContext ctx = { 0 };

    translator_loop(cs, tb, max_insns, pc, host_pc, &c6x_tr_ops, &ctx.base);
}
