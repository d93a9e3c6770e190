/*
 * The state that a job starts from and leaves behind. support/runner.ts has the same layout.
 *
 * SPDX-License-Identifier: MIT
 */
#define STATE 0xe7000000
#define STATE_WORDS 96

/* The control words, counted down from the registers. Memory for loads and stores lies below. */
#define REGISTERS (STATE + 128)
#define SLOT_AMR 1
#define SLOT_GPLYA 2
#define SLOT_GPLYB 3
#define SLOT_GFPGFR 4
#define SLOT_SSR 5
#define SLOT_SAT 6
#define SLOT_CYCLES 7
#define SLOT_EXIT 8
