/*
 * C6x optimizations: where the host has a page of plain RAM
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_OPT_PAGES_H
#define C6X_OPT_PAGES_H

#include "cpu.h"
#include "exec/cpu_ldst.h"
#include "exec/tlb-common.h"

#define C6X_PAGE ((int64_t)TARGET_PAGE_SIZE)

static inline const CPUTLBEntry *c6x_tlb_entry(const CPUTLBDescFast *tlb,
                                               uint64_t addr)
{
    return (const void *)tlb->table +
           (addr >> (TARGET_PAGE_BITS - CPU_TLB_ENTRY_BITS) & tlb->mask);
}

/* NULL for a page that is not RAM, is watched, holds code or logs writes. */
static inline uint8_t *c6x_find_page(CPUC6xState *env, int64_t page,
                                     MMUAccessType type)
{
    const CPUTLBEntry *entry = c6x_tlb_entry(&env_cpu(env)->neg.tlb.f[0], page);

    if (page != (uint32_t)page) {
        return NULL;
    }
    /* A short run would feel the call. */
    if (likely(qatomic_read(&entry->addr_idx[type]) == page)) {
        return (uint8_t *)(uintptr_t)(page + entry->addend);
    }
    return tlb_vaddr_to_host(env, page, type, 0);
}

#endif
