/*
 * C6x optimization: irregular addresses that are computed ahead
 *
 * An FFT's addresses are in no stream, but neither do they depend on what it
 * loads. So the operations that lead to them are copied into the guard, where
 * one helper finds all their host addresses. The block is then free of TLB
 * look-ups, at each of which TCG would write back and forget its registers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "optimizer.h"
#include "pages.h"
#include "../trace.h"

typedef struct Hoisted {
    uint32_t loop;
    unsigned count;
    C6xHoistedAccess accesses[];
} Hoisted;

static bool __attribute__((noinline))
find_rest(CPUC6xState *env, const Hoisted *h, size_t i)
{
    for (; i < h->count; i++) {
        const C6xHoistedAccess *a = &h->accesses[i];
        int64_t addr = env->opt.ahead[a->index];
        int64_t page = addr & -C6X_PAGE, last = (addr + a->last) & -C6X_PAGE;
        uint8_t *host = c6x_find_page(env, page, a->type);

        if (!host ||
            c6x_find_page(env, last, a->type) != host + (last - page)) {
            return false;
        }
        env->opt.hosts[i] = host + (addr - page);
    }
    return true;
}

uint32_t HELPER(find_hosts)(CPUC6xState *env, const void *opaque)
{
    const CPUTLBDescFast tlb = env_cpu(env)->neg.tlb.f[0];
    const Hoisted *h = opaque;
    size_t count = h->count;

    trace_c6x_hoisted_run(h->loop, count);
    for (size_t i = 0; i < count; i++) {
        const C6xHoistedAccess *a = &h->accesses[i];
        uint64_t addr = env->opt.ahead[a->index];
        const CPUTLBEntry *entry = c6x_tlb_entry(&tlb, addr);

        if (unlikely(entry->addr_idx[a->type] !=
                     ((addr + a->last) & -C6X_PAGE))) {
            return find_rest(env, h, i);
        }
        env->opt.hosts[i] = (void *)(uintptr_t)(addr + entry->addend);
    }
    return true;
}

bool c6x_is_predictable(LoopBlock *lb, TCGv_i32 value)
{
    FlowNode *writer;

    lb->flow = lb->flow ?: c6x_flow_new(lb->entry);
    c6x_flow_update(lb->flow);
    writer = lb->flow->writers[temp_idx(tcgv_i32_temp(value))];
    return !writer || writer->predictable;
}

int c6x_compute_ahead(LoopBlock *lb, TCGv_i32 value)
{
    if (lb->num_ahead == C6X_MAX_AHEAD || !c6x_is_predictable(lb, value)) {
        return -1;
    }
    tcg_gen_st_i32(value, tcg_env, ENV_OFFSET(opt.ahead[lb->num_ahead]));
    c6x_flow_update(lb->flow);
    lb->flow->last->needed = true;
    return lb->num_ahead++;
}

bool c6x_hoist_access(DisasContext *ctx, const Transfer *t, TCGv_ptr host)
{
    LoopBlock *lb = &ctx->opt->loop;
    TCGv_i32 addr;
    int index;

    if (!ctx->cpu->opt.hoist) {
        return false;
    }
    addr = tcg_temp_ebb_new_i32();
    c6x_gen_address(ctx, addr, t->insn);
    index = c6x_compute_ahead(lb, addr);
    tcg_temp_free_i32(addr);
    if (index < 0) {
        return false;
    }
    tcg_gen_ld_ptr(host, tcg_env, ENV_OFFSET(opt.hosts[lb->num_hoisted]));
    lb->hoisted[lb->num_hoisted++] = (C6xHoistedAccess) {
        .index = index, .last = (1 << t->insn->mem.size) - 1,
        .type = t->store ? MMU_DATA_STORE : MMU_DATA_LOAD,
    };
    return true;
}

/* The copy writes temporaries of its own, which @copies has by the original. */
static void gen_copy(const FlowNode *n, TCGTemp **copies)
{
    TCGArg *args = c6x_flow_gen_copy(n->op)->args;

    for (unsigned i = 0; i < n->num_inputs; i++) {
        TCGArg *input = &args[n->num_outputs + i];

        if (n->inputs[i]) {
            *input = temp_arg(copies[temp_idx(arg_temp(*input))]);
        }
    }
    if (n->num_outputs) {
        TCGTemp **own = &copies[temp_idx(arg_temp(args[0]))];

        *own = *own ?: c6x_flow_new_temp(arg_temp(args[0]));
        args[0] = temp_arg(*own);
    }
}

void c6x_gen_values_ahead(LoopBlock *lb)
{
    size_t size = TCG_MAX_TEMPS * sizeof(TCGTemp *);
    TCGTemp **copies;

    if (!lb->num_ahead) {
        return;
    }
    copies = memset(tcg_malloc(size), 0, size);
    c6x_flow_spread_need(lb->flow);
    for (FlowNode *n = lb->flow->first; n; n = n->next) {
        if (n->needed) {
            gen_copy(n, copies);
        }
    }
    for (FlowNode *n = lb->flow->first; n; n = n->next) {
        if (n->needed && !n->num_outputs) {
            tcg_op_remove(tcg_ctx, n->op);
        }
    }
}

void c6x_gen_hoisted_guard(DisasContext *ctx, uint32_t retry)
{
    const LoopBlock *lb = &ctx->opt->loop;
    size_t size = lb->num_hoisted * sizeof(C6xHoistedAccess);
    TCGv_i32 found;
    Hoisted *h;

    if (!size) {
        return;
    }
    h = c6x_pipeline_table_alloc(sizeof(*h) + size);
    *h = (Hoisted) { ctx->base.pc_first, lb->num_hoisted };
    memcpy(h->accesses, lb->hoisted, size);
    found = tcg_temp_new_i32();
    gen_helper_find_hosts(found, tcg_env, tcg_constant_ptr(h));
    tcg_gen_brcondi_i32(TCG_COND_EQ, found, 0, c6x_new_retry(ctx, retry));
}
