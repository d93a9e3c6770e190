/*
 * C6x optimizations: all that the translator calls
 *
 * With the CPU's property "optimize" off, ctx->opt is NULL and none of these is
 * called. With it on, no register, byte or clock count differs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_OPT_H
#define C6X_OPT_H

#include "translate.h"

/* block.c */

/* Sets ctx->opt. */
void c6x_opt_begin_block(DisasContext *ctx);
void c6x_opt_begin_cycle(DisasContext *ctx, const C6xIssue *issue);

/* Stands in for c6x_gen_side_exits(), and adds the guards and bailouts. */
void c6x_opt_end_block(DisasContext *ctx);

/* What the block that starts from @p inherits in TB_FLAGS_OPT. */
uint32_t c6x_opt_next_flags(const DisasContext *ctx, const C6xPipeline *p);

/* For -d in_asm, what the block's count of clocks leaves out. */
const char *c6x_opt_describe(const DisasContext *ctx);

/* loop.c, induction.c and stream.c: loop versioning */

bool c6x_opt_block_continues(DisasContext *ctx);

/* Returns false if the running code has to answer. */
bool c6x_opt_assume_ilc_below(DisasContext *ctx, unsigned limit, bool *answer);

/* These follow pointers and ILC, after the plain code for each event. */
void c6x_opt_track_issue(DisasContext *ctx, const C6xInsn *insn);
void c6x_opt_track_landing(DisasContext *ctx, const C6xResult *r);
void c6x_opt_track_ilc(DisasContext *ctx, C6xIlcChange change);

/* Returns false for an access that has to go through the TLB. */
bool c6x_opt_gen_transfer(DisasContext *ctx, const Transfer *t);

/* account.c: the caches. Each returns false if the plain tests are needed. */

bool c6x_opt_account(DisasContext *ctx, const C6xInsn *const *insns,
                     unsigned count);
bool c6x_opt_assume_fetch(DisasContext *ctx, uint32_t line);

/* subc.c: division */

/* If the coming cycle starts a loop of SUBC, moves ctx on to its end. */
bool c6x_opt_gen_subc_loop(DisasContext *ctx);

/* True if the branch that lands now is that loop's, and is not taken. */
bool c6x_opt_drop_branch(DisasContext *ctx);

/* jump.c: branch prediction */

/* Jumps to env->pc if that is a likely target, and else falls through. */
void c6x_opt_gen_predicted_jumps(DisasContext *ctx, const C6xResult *branch,
                                 uint32_t flags);

#endif
