/*
 * C64x+ disassembler
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_DISAS_H
#define C6X_DISAS_H

#include "disas/dis-asm.h"

/* Prints the opcode and the instruction at @vma, and returns its length. */
int c6x_print_insn(bfd_vma vma, disassemble_info *info);

#endif
