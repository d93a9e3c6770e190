/*
 * The C6x profiler's calling context tree
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "profiler.h"

/* In a key, for the node that the calls from every site share. */
#define ANY_SITE 0

static Node *new_node(C6xProfile *p, Node *parent, uint32_t function,
                      uint32_t site)
{
    Node **bucket = c6x_bucket(p, parent, function, site);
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
    return c6x_find_child(p, parent, function, ANY_SITE) ?:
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

Node *c6x_add_child(C6xProfile *p, Node *parent, uint32_t function,
                    uint32_t site)
{
    Node *node;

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
    if (is_within(parent, function)) {
        node->shared = shared_child(p, parent, function);
    }
    return node;
}
