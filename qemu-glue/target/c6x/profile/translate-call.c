/*
 * The code with which a block tells the C6x profiler of a call or a return
 *
 * A helper would cost more than many a function does. So a block deals by
 * itself with a call that has been seen before, and with a plain return, just
 * as stacks.c would. It calls the helper for all else.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "gen.h"

#define PROFILE(field)  ENV_OFFSET(profile.field)
#define NODE(field)     offsetof(Node, field)
#define TOP(field)      offsetof(Frame, field)
#define CALLEE(field)   (TOP(field) + sizeof(Frame))
#define CALLER(field)   (TOP(field) - sizeof(Frame))

typedef struct Follower {
    C6xProfile *p;
    const C6xProfiledBlock *b;
    TCGLabel *other, *done;
    TCGv_ptr top;
} Follower;

static TCGv_i32 load32(TCGv_ptr base, ptrdiff_t offset)
{
    TCGv_i32 t = tcg_temp_ebb_new_i32();

    tcg_gen_ld_i32(t, base, offset);
    return t;
}

static TCGv_i64 load64(TCGv_ptr base, ptrdiff_t offset)
{
    TCGv_i64 t = tcg_temp_ebb_new_i64();

    tcg_gen_ld_i64(t, base, offset);
    return t;
}

static TCGv_ptr load_ptr(TCGv_ptr base, ptrdiff_t offset)
{
    TCGv_ptr t = tcg_temp_ebb_new_ptr();

    tcg_gen_ld_ptr(t, base, offset);
    return t;
}

/* TCG compares a pointer only with a constant. */
static void gen_brcond_ptr(TCGCond cond, TCGv_ptr a, TCGv_ptr b, TCGLabel *to)
{
#if UINTPTR_MAX == UINT32_MAX
    tcg_gen_brcond_i32(cond, (TCGv_i32)a, (TCGv_i32)b, to);
#else
    tcg_gen_brcond_i64(cond, (TCGv_i64)a, (TCGv_i64)b, to);
#endif
}

/* Charges @node up to the block's start. Gives that in the stack's own time. */
static TCGv_i64 gen_charge(const Follower *f, TCGv_ptr node)
{
    TCGv_ptr p = tcg_constant_ptr(f->p);
    TCGv_i64 now = load64(tcg_env, ENV_OFFSET(budget_end));
    TCGv_i64 spent = load64(p, offsetof(C6xProfile, since));

    tcg_gen_sub_i64(now, now, load64(tcg_env, ENV_OFFSET(budget)));
    tcg_gen_subi_i64(now, now, f->b->clocks);
    tcg_gen_st_i64(now, p, offsetof(C6xProfile, since));
    tcg_gen_sub_i64(spent, now, spent);
    gen_add(node, NODE(cost.clocks), spent);
    tcg_gen_sub_i64(now, now, load64(p, offsetof(C6xProfile, away)));
    return now;
}

/* Makes the frame @step bytes from the top the running one. */
static void gen_publish(const Follower *f, ptrdiff_t step, TCGv_i32 ret)
{
    tcg_gen_addi_ptr(f->top, f->top, step);
    tcg_gen_st_ptr(f->top, tcg_env, PROFILE(top));
    tcg_gen_st_i32(ret, tcg_env, PROFILE(ret));
    gen_set(PROFILE(function), f->b->function);
    gen_set(PROFILE(site), 0);
    gen_set(PROFILE(branch), BRANCH_DIRECT);
    tcg_gen_br(f->done);
}

/* The node for this call, if it is the first in its bucket. */
static TCGv_ptr gen_find_node(const Follower *f, TCGv_ptr parent, TCGv_i32 site)
{
    TCGv_i32 hash = tcg_temp_ebb_new_i32(), t = tcg_temp_ebb_new_i32();
    TCGv_ptr node = tcg_temp_ebb_new_ptr();

    tcg_gen_trunc_ptr_i32(hash, parent);
    tcg_gen_shri_i32(hash, hash, 4);
    tcg_gen_shri_i32(t, site, 1);
    tcg_gen_addi_i32(t, t, c6x_hash_function(f->b->function));
    tcg_gen_add_i32(hash, hash, t);
    tcg_gen_andi_i32(hash, hash, NUM_BUCKETS - 1);
    tcg_gen_muli_i32(hash, hash, sizeof(Node *));
    tcg_gen_ext_i32_ptr(node, hash);
    tcg_gen_add_ptr(node, node, tcg_constant_ptr(f->p));
    tcg_gen_ld_ptr(node, node, offsetof(C6xProfile, buckets));

    tcg_gen_brcondi_ptr(TCG_COND_EQ, node, 0, f->other);
    gen_brcond_ptr(TCG_COND_NE, load_ptr(node, NODE(parent)), parent, f->other);
    tcg_gen_brcond_i32(TCG_COND_NE, load32(node, NODE(site)), site, f->other);
    tcg_gen_brcondi_i32(TCG_COND_NE, load32(node, NODE(function)),
                        f->b->function, f->other);
    return node;
}

static void gen_call(Follower *f)
{
    TCGv_i32 sp = c6x_regs[REG_SP], ret = c6x_regs[REG_RETURN], site, t;
    TCGv_ptr p = tcg_constant_ptr(f->p), parent, node;
    TCGLabel *call = gen_new_label();

    /* A loop may begin at a function's first packet. */
    tcg_gen_brcondi_i32(TCG_COND_NE, load32(tcg_env, PROFILE(function)),
                        f->b->function, call);
    tcg_gen_brcond_i32(TCG_COND_NE,
                       load32(load_ptr(tcg_env, PROFILE(top)), TOP(sp)), sp,
                       call);
    gen_set(PROFILE(site), 0);
    tcg_gen_br(f->done);

    gen_set_label(call);
    f->top = load_ptr(tcg_env, PROFILE(top));
    gen_brcond_ptr(TCG_COND_EQ, load_ptr(p, offsetof(C6xProfile, last_frame)),
                   f->top, f->other);
    site = load32(tcg_env, PROFILE(site));
    tcg_gen_brcondi_i32(TCG_COND_EQ, site, 0, f->other);
    parent = load_ptr(f->top, TOP(node));
    node = gen_find_node(f, parent, site);

    /* Recursion needs stack. */
    t = load32(f->top, TOP(sp));
    tcg_gen_xor_i32(t, t, sp);
    tcg_gen_or_i32(t, t, load32(node, NODE(is_outermost)));
    tcg_gen_brcondi_i32(TCG_COND_EQ, t, 0, f->other);

    gen_add(node, NODE(calls), tcg_constant_i64(1));
    tcg_gen_st_ptr(load_ptr(node, NODE(shared)), f->top, CALLEE(node));
    tcg_gen_st_i32(tcg_constant_i32(f->b->function), f->top, CALLEE(function));
    tcg_gen_st_i32(ret, f->top, CALLEE(ret));
    tcg_gen_st_i32(sp, f->top, CALLEE(sp));
    tcg_gen_st_i64(gen_charge(f, parent), f->top, CALLEE(start));
    gen_publish(f, sizeof(Frame), ret);
}

static void gen_return(Follower *f)
{
    TCGLabel *returned = gen_new_label();
    TCGv_i32 sp = c6x_regs[REG_SP], ret, t;
    TCGv_ptr longest = tcg_temp_ebb_new_ptr();
    TCGv_i64 clocks;

    tcg_gen_brcondi_i32(TCG_COND_EQ, load32(tcg_env, PROFILE(ret)), f->b->pc,
                        returned);
    tcg_gen_brcondi_i32(TCG_COND_EQ, load32(tcg_env, PROFILE(function)),
                        f->b->function, f->done);
    tcg_gen_br(f->other);

    gen_set_label(returned);
    f->top = load_ptr(tcg_env, PROFILE(top));
    tcg_gen_brcond_i32(TCG_COND_NE, load32(f->top, TOP(sp)), sp, f->other);
    tcg_gen_brcondi_i32(TCG_COND_NE, load32(f->top, CALLER(function)),
                        f->b->function, f->other);

    /* After a tail call, the frame below returns here too. */
    ret = load32(f->top, CALLER(ret));
    t = load32(f->top, CALLER(sp));
    tcg_gen_movcond_i32(TCG_COND_EQ, t, t, sp, ret, tcg_constant_i32(0));
    tcg_gen_brcondi_i32(TCG_COND_EQ, t, f->b->pc, f->other);

    clocks = gen_charge(f, load_ptr(f->top, TOP(node)));
    tcg_gen_sub_i64(clocks, clocks, load64(f->top, TOP(start)));
    t = load32(f->top, TOP(function));
    tcg_gen_muli_i32(t, t, sizeof(Function));
    tcg_gen_ext_i32_ptr(longest, t);
    tcg_gen_addi_ptr(longest, longest, (intptr_t)&f->p->functions->longest);
    tcg_gen_umax_i64(clocks, clocks, load64(longest, 0));
    tcg_gen_st_i64(clocks, longest, 0);
    gen_publish(f, -sizeof(Frame), ret);
}

void c6x_gen_follow(C6xProfile *p, C6xProfiledBlock *b)
{
    Follower f = { p, b, gen_new_label(), gen_new_label() };

    /* The block's own code needs no more temporaries, so none is freed. */
    if (b->pc == p->functions[b->function].start) {
        gen_call(&f);
    } else {
        gen_return(&f);
    }
    gen_set_label(f.other);
    gen_helper_profile_follow(tcg_env, tcg_constant_ptr(b));
    gen_set_label(f.done);
}
