// SPDX-License-Identifier: GPL-2.0-or-later
/* A client of the VLYNQ bus, for the emulator's memory peer */

#include <linux/completion.h>
#include <linux/fs.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/uaccess.h>
#include <linux/vlynq.h>
#include <linux/vlynq-ram.h>

#define PEER_CHIPVER	0x2f
#define PEER_RAM_BASE	0x80000000
#define PEER_RAM_SIZE	SZ_32M

#define DOORBELL_VECTOR	3
/* The bus driver keeps its register layout to itself. */
#define INTPENDSET	0x14

struct vlynq_ram {
	struct miscdevice misc;
	struct vlynq_device *vdev;
	void __iomem *window;
	struct completion rung;
};

static struct vlynq_ram *file_to_ram(struct file *file)
{
	return container_of(file->private_data, struct vlynq_ram, misc);
}

/* Without an MMU the window is memory like any other, also to copy_to_user(). */
static ssize_t ram_read(struct file *file, char __user *to, size_t count,
			loff_t *pos)
{
	void *window = (void __force *)file_to_ram(file)->window;

	return simple_read_from_buffer(to, count, pos, window, PEER_RAM_SIZE);
}

static ssize_t ram_write(struct file *file, const char __user *from,
			 size_t count, loff_t *pos)
{
	void *window = (void __force *)file_to_ram(file)->window;

	if (*pos >= PEER_RAM_SIZE)
		return -ENOSPC;
	return simple_write_to_buffer(window, PEER_RAM_SIZE, pos, from, count);
}

static loff_t ram_llseek(struct file *file, loff_t offset, int whence)
{
	return fixed_size_llseek(file, offset, whence, PEER_RAM_SIZE);
}

static long ram_ioctl(struct file *file, unsigned int command,
		      unsigned long arg)
{
	struct vlynq_ram *ram = file_to_ram(file);

	if (command != VLYNQ_RAM_RING)
		return -ENOTTY;

	/* The peer's INTLOCAL is 0, so it sends what is pending back to us. */
	reinit_completion(&ram->rung);
	writel(BIT(DOORBELL_VECTOR),
	       (void __iomem *)ram->vdev->remote + INTPENDSET);
	return wait_for_completion_timeout(&ram->rung, HZ) ? 0 : -ETIMEDOUT;
}

static const struct file_operations ram_fops = {
	.owner		= THIS_MODULE,
	.read		= ram_read,
	.write		= ram_write,
	.llseek		= ram_llseek,
	.unlocked_ioctl	= ram_ioctl,
};

static irqreturn_t ram_doorbell(int irq, void *data)
{
	struct vlynq_ram *ram = data;

	complete(&ram->rung);
	return IRQ_HANDLED;
}

static int ram_probe(struct vlynq_device *vdev, struct vlynq_device_id *id)
{
	struct vlynq_mapping local[4] = { };
	struct vlynq_mapping remote[4] = {
		{ .size = PEER_RAM_SIZE, .offset = PEER_RAM_BASE },
	};
	int irq = vlynq_virq_to_irq(vdev, DOORBELL_VECTOR);
	struct vlynq_ram *ram;
	int err;

	ram = devm_kzalloc(&vdev->dev, sizeof(*ram), GFP_KERNEL);
	if (!ram)
		return -ENOMEM;
	ram->vdev = vdev;
	ram->window = ioremap(vlynq_mem_start(vdev), PEER_RAM_SIZE);
	ram->misc.minor = VLYNQ_RAM_MINOR;
	ram->misc.name = KBUILD_MODNAME;
	ram->misc.fops = &ram_fops;
	init_completion(&ram->rung);

	err = vlynq_enable_device(vdev);
	if (err)
		return err;
	vlynq_set_local_mapping(vdev, vlynq_mem_start(vdev), local);
	vlynq_set_remote_mapping(vdev, 0, remote);

	err = request_irq(irq, ram_doorbell, 0, KBUILD_MODNAME, ram);
	if (err)
		goto disable;
	err = misc_register(&ram->misc);
	if (err)
		goto free_irq;

	dev_info(&vdev->dev, "%u MiB of the peer's RAM at %#x, irq %d\n",
		 PEER_RAM_SIZE / SZ_1M, vlynq_mem_start(vdev), irq);
	return 0;

free_irq:
	free_irq(irq, ram);
disable:
	vlynq_disable_device(vdev);
	return err;
}

static struct vlynq_device_id ram_ids[] = {
	{ .id = PEER_CHIPVER, .divisor = vlynq_div_auto },
	{ }
};

static struct vlynq_driver ram_driver = {
	.name		= KBUILD_MODNAME,
	.id_table	= ram_ids,
	.probe		= ram_probe,
	.driver.suppress_bind_attrs = true,
};

static int __init ram_init(void)
{
	return vlynq_register_driver(&ram_driver);
}
/* The bus reads a device's ID only after it has offered the device to drivers. */
late_initcall(ram_init);
