// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * TMS320C6452 board code: the VLYNQ port as the platform device that
 * drivers/vlynq expects, and an end to the run at power-off or panic
 */

#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/irq.h>
#include <linux/notifier.h>
#include <linux/of_address.h>
#include <linux/of_irq.h>
#include <linux/platform_device.h>
#include <linux/pm.h>
#include <linux/vlynq.h>

#define PSC_BASE	0x02046000
#define PSC_SIZE	0x1000
#define PSC_PTCMD	0x120
#define PSC_PTSTAT	0x128
#define PSC_MDCTL_VLYNQ	(0xa00 + 4 * 9)

#define PSC_STATE_RESET		0
#define PSC_STATE_ENABLE	3

static void __iomem *psc;

void do_IRQ(unsigned int irq)
{
	generic_handle_irq(irq);
}

void spurious_interrupt(void)
{
	irq_err_count++;
}

static void set_vlynq_state(u32 state)
{
	writel(state, psc + PSC_MDCTL_VLYNQ);
	writel(1, psc + PSC_PTCMD);
	while (readl(psc + PSC_PTSTAT) & 1)
		cpu_relax();
}

static int vlynq_on(struct vlynq_device *dev)
{
	set_vlynq_state(PSC_STATE_ENABLE);
	/* A peer that supplies the clock must have linked before the probe. */
	msleep(1);
	return 0;
}

static void vlynq_off(struct vlynq_device *dev)
{
	set_vlynq_state(PSC_STATE_RESET);
}

static const struct plat_vlynq_ops vlynq_ops = {
	.on	= vlynq_on,
	.off	= vlynq_off,
};

/* The bus driver predates device trees, so its resources are made here. */
static int __init add_vlynq(struct device_node *node)
{
	struct resource res[4];
	int first, i;

	psc = ioremap(PSC_BASE, PSC_SIZE);
	if (of_address_to_resource(node, 0, &res[0]) ||
	    of_address_to_resource(node, 1, &res[1]) ||
	    of_irq_to_resource(node, 0, &res[2]) <= 0)
		return -EINVAL;
	res[2].name = "irq";

	/* Each bit of INTSTATCLR is an interrupt of its own. */
	first = irq_alloc_descs(-1, 1, VLYNQ_NUM_IRQS, NUMA_NO_NODE);
	if (first < 0)
		return first;
	for (i = 0; i < VLYNQ_NUM_IRQS; i++)
		irq_clear_status_flags(first + i, IRQ_NOREQUEST);
	res[3] = (struct resource)DEFINE_RES_NAMED(first, VLYNQ_NUM_IRQS,
						   "devirq", IORESOURCE_IRQ);

	return PTR_ERR_OR_ZERO(platform_device_register_resndata(NULL, "vlynq",
			0, res, ARRAY_SIZE(res), &vlynq_ops, sizeof(vlynq_ops)));
}

/* The emulator ends the run at TI's C$$EXIT, with the status in A4. */
static noinline void end_run(int status)
{
	register int a4 asm("A4") = status;

	asm volatile("nop\n.globl C$$EXIT\nC$$EXIT: nop" : : "a"(a4));
}

static void power_off(void)
{
	end_run(0);
}

static int on_panic(struct notifier_block *block, unsigned long event, void *why)
{
	end_run(1);
	return NOTIFY_DONE;
}

static struct notifier_block panic_block = {
	.notifier_call	= on_panic,
	.priority	= INT_MIN,
};

static int __init c6452_init(void)
{
	struct device_node *node;
	int err;

	pm_power_off = power_off;
	atomic_notifier_chain_register(&panic_notifier_list, &panic_block);

	node = of_find_compatible_node(NULL, NULL, "ti,c6452-vlynq");
	if (!node)
		return 0;
	err = add_vlynq(node);
	if (err)
		pr_err("%pOF: cannot add the port (%d)\n", node, err);
	of_node_put(node);
	return err;
}
arch_initcall(c6452_init);
