/*
 * The C6x profiler's calling context tree
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "profiler.h"

/* In a key, for the node that the calls from every site share. */
#define ANY_SITE 0

static Node **bucket_of(C6xProfile *p, const Node *parent, uint32_t function,
                        uint32_t site)
{
    return &p->buckets[((uintptr_t)parent / 16 + site / 2 +
                        c6x_hash_function(function)) % NUM_BUCKETS];
}

/* Moves it to the front of its bucket, the only place where blocks look. */
static Node *find_node(C6xProfile *p, const Node *parent, uint32_t function,
                       uint32_t site)
{
    Node **bucket = bucket_of(p, parent, function, site);

    for (Node **link = bucket, *n; (n = *link); link = &n->next) {
        if (n->parent == parent && n->function == function && n->site == site) {
            *link = n->next;
            n->next = *bucket;
            return *bucket = n;
        }
    }
    return NULL;
}

static Node *new_node(C6xProfile *p, Node *parent, uint32_t function,
                      uint32_t site)
{
    Node **bucket = bucket_of(p, parent, function, site);
    Node *node = g_new(Node, 1);

    *node = (Node) {
        .parent = parent, .function = function, .site = site,
        .next = *bucket, .shared = node,
        .index = p->nodes->len, .depth = parent ? parent->depth + 1 : 0,
    };
    g_ptr_array_add(p->nodes, node);
    *bucket = node;
    return node;
}

static Node *shared_child(C6xProfile *p, Node *parent, uint32_t function)
{
    return find_node(p, parent, function, ANY_SITE) ?:
           new_node(p, parent, function, ANY_SITE);
}

void c6x_init_tree(C6xProfile *p)
{
    p->nodes = g_ptr_array_new_with_free_func(g_free);
    p->root = new_node(p, NULL, NO_FUNCTION, ANY_SITE);
}

static bool is_within(const Node *node, uint32_t function)
{
    while (node && node->function != function) {
        node = node->parent;
    }
    return node;
}

Node *c6x_child(C6xProfile *p, Node *parent, uint32_t function, uint32_t site)
{
    Node *node = find_node(p, parent, function, site);

    if (node) {
        return node;
    }
    if (parent->function == IN_OTHERS) {
        return parent;
    }
    if (function >= IN_INTERRUPT) {
        return shared_child(p, parent, function);
    }
    if (parent->depth >= MAX_DEPTH || p->nodes->len >= MAX_NODES) {
        return shared_child(p, parent, IN_OTHERS);
    }
    node = new_node(p, parent, function, site);

    /* Two recursive calls in a function would double the tree at each level. */
    node->is_outermost = !is_within(parent, function);
    if (!node->is_outermost) {
        node->shared = shared_child(p, parent, function);
    }
    return node;
}
