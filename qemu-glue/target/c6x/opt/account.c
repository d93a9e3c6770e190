/*
 * C6x optimization: the caches' part in a loop, ahead of the loop
 *
 * With caches, each access has a test and a branch, and may start its cycle
 * over. But a versioned block or a batch of vectors knows all its addresses
 * before it starts. So it gives them to the model at once, pays the stalls, and
 * then runs as it would without caches.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "account.h"
#include "optimizer.h"
#include "../trace.h"

typedef struct AccountedBlock {
    unsigned num_lines;
    uint32_t lines[C6X_MAX_ASSUMED_LINES];
    C6xCacheLoop *loop;
} AccountedBlock;

static void blame_stalls(C6xCPU *cpu, C6xCacheLoop *loop)
{
    for (unsigned i = 0; i < loop->count; i++) {
        C6xLoopAccess *a = &loop->accesses[i];

        c6x_profile_stall(cpu, C6X_STALL_CACHES, a->pc, a->stalls);
        a->stalls = 0;
    }
}

/* The budget may run out: only the core's limit is a deadline. */
unsigned c6x_account(CPUC6xState *env, C6xCacheLoop *loop, unsigned stages,
                     unsigned skipped, bool own)
{
    C6xCPU *cpu = env_archcpu(env);
    int64_t start = c6x_clocks(env) - env->block_clocks + skipped, now = start;

    if (!loop->count) {
        return stages;
    }
    loop->itemized = c6x_is_profiled(cpu);
    stages = c6x_cache_run_loop(cpu->cache, loop, stages, &now,
                                cpu->limit - (own ? 0 : env->block_clocks));
    if (loop->itemized) {
        blame_stalls(cpu, loop);
    }
    env->budget -= now - start - stages * loop->clocks;
    trace_c6x_accounted_run(loop->accesses[0].pc, stages * loop->clocks);
    return stages;
}

uint32_t HELPER(account)(CPUC6xState *env, const void *opaque)
{
    const AccountedBlock *b = opaque;

    for (unsigned i = 0; i < b->num_lines; i++) {
        if (env->hits.fetches[b->lines[i] % C6X_L1P_LINES] != b->lines[i]) {
            return false;
        }
    }
    return c6x_account(env, b->loop, 1, 0, true);
}

void c6x_open_accounts(DisasContext *ctx)
{
    const C6xOptCPU *switches = &ctx->cpu->opt;

    if (ctx->cpu->cache && switches->account && switches->hoist) {
        ctx->opt->loop.accounts = (Accounts) {
            .open = true, .start = ctx->clocks,
            .accesses = tcg_malloc(C6X_MAX_AHEAD * sizeof(C6xLoopAccess)),
        };
    }
}

/* What is accounted for has to happen, once. */
static bool stays_open(DisasContext *ctx, bool possible)
{
    LoopBlock *lb = &ctx->opt->loop;

    lb->accounts.open &= possible && (lb->origins || lb->lifting) &&
                         !ctx->side_exits &&
                         (lb->lifting || !ctx->restartable);
    return lb->accounts.open;
}

bool c6x_opt_assume_fetch(DisasContext *ctx, uint32_t line)
{
    Accounts *accounts = &ctx->opt->loop.accounts;

    if (!stays_open(ctx, accounts->num_lines < C6X_MAX_ASSUMED_LINES)) {
        return false;
    }
    accounts->lines[accounts->num_lines++] = line;
    return true;
}

static bool can_account(DisasContext *ctx, const C6xInsn *insn)
{
    LoopBlock *lb = &ctx->opt->loop;
    const C6xOperand *offset = &insn->mem.offset;

    if (insn->cls != C6X_CLASS_LOAD && insn->cls != C6X_CLASS_STORE) {
        return false;
    }
    if (lb->lifting) {
        return insn->pred == C6X_NO_REG;
    }
    return c6x_is_predictable(lb, c6x_regs[insn->mem.base]) &&
           (offset->kind == C6X_OPND_CONST ||
            c6x_is_predictable(lb, c6x_regs[offset->reg])) &&
           (insn->pred == C6X_NO_REG ||
            c6x_is_predictable(lb, c6x_regs[insn->pred]));
}

/* Tells @a where the guard will find the address of @insn. */
static void locate(DisasContext *ctx, const C6xInsn *insn, C6xLoopAccess *a)
{
    TCGv_i32 addr;
    Origin origin;
    int index;

    if (insn->pred == C6X_NO_REG && c6x_join_stream(ctx, insn, &origin) &&
        origin.least == origin.most) {
        a->offsets = &c6x_values(&ctx->cpu->env)[origin.root];
        a->addr = origin.least;
        return;
    }
    addr = tcg_temp_ebb_new_i32();
    c6x_gen_address(ctx, addr, insn);
    if (insn->pred != C6X_NO_REG) {
        tcg_gen_movcond_i32(insn->pred_zero ? TCG_COND_EQ : TCG_COND_NE, addr,
                            c6x_regs[insn->pred], tcg_constant_i32(0), addr,
                            tcg_constant_i32(C6X_NO_ACCESS));
    }
    index = c6x_compute_ahead(&ctx->opt->loop, addr);
    assert(index >= 0);
    tcg_temp_free_i32(addr);
    a->offsets = &ctx->cpu->env.opt.ahead[index];
}

bool c6x_opt_account(DisasContext *ctx, const C6xInsn *const *insns,
                     unsigned count)
{
    LoopBlock *lb = &ctx->opt->loop;
    Accounts *accounts = &lb->accounts;

    /* Each may need a second place, to be hoisted. */
    if (!stays_open(ctx, !ctx->io && accounts->count + count <= C6X_MAX_AHEAD &&
                         lb->num_ahead + 2 * count <= C6X_MAX_AHEAD) ||
        !stays_open(ctx, can_account(ctx, insns[0]) &&
                         can_account(ctx, insns[count - 1]))) {
        /* A stage with the plain tests cannot be lifted. */
        ctx->ends_block |= lb->lifting;
        return false;
    }
    for (unsigned i = 0; i < count; i++) {
        C6xLoopAccess *a = &accounts->accesses[accounts->count++];

        *a = (C6xLoopAccess) {
            .pc = insns[i]->addr,
            .clock = ctx->clocks - ctx->cycle_clocks - accounts->start,
            .size = 1 << insns[i]->mem.size,
            .store = insns[i]->cls == C6X_CLASS_STORE,
            .paired = i + 1 < count,
        };
        if (!lb->lifting) {
            locate(ctx, insns[i], a);
        }
    }
    return true;
}

C6xCacheLoop *c6x_describe_accounts(const Accounts *accounts, unsigned clocks)
{
    static uint64_t last_id;
    size_t size = accounts->count * sizeof(C6xLoopAccess);
    C6xCacheLoop *loop = c6x_pipeline_table_alloc(sizeof(*loop) + 2 * size);

    *loop = (C6xCacheLoop) { ++last_id, clocks, .count = accounts->count };
    if (size) {
        memcpy(loop->accesses, accounts->accesses, size);
    }
    c6x_cache_prepare_loop(loop);
    return loop;
}

void c6x_gen_accounts_guard(DisasContext *ctx, uint32_t retry)
{
    const Accounts *accounts = &ctx->opt->loop.accounts;
    AccountedBlock *b;
    TCGv_i32 done;

    if (!accounts->count && !accounts->num_lines) {
        return;
    }
    b = c6x_pipeline_table_alloc(sizeof(*b));
    b->num_lines = accounts->num_lines;
    memcpy(b->lines, accounts->lines, sizeof(b->lines));
    b->loop = c6x_describe_accounts(accounts, ctx->clocks);
    done = tcg_temp_new_i32();
    gen_helper_account(done, tcg_env, tcg_constant_ptr(b));
    tcg_gen_brcondi_i32(TCG_COND_EQ, done, 0, c6x_new_retry(ctx, retry));
}
