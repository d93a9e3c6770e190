/*
 * C I/O: the protocol by which TI's run-time library and newlib use the host
 *
 * The program fills a buffer and passes the label C$$IO$$, where a debugger
 * would have a breakpoint. The reply replaces the request.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "exec/memory.h"
#include "hw/c6x/cache.h"
#include "qemu/bswap.h"
#include "qemu/log.h"
#include "qemu/timer.h"
#include "internal.h"
#include "trace.h"

#define CIO_OPEN  0xf0
#define CIO_WRITE 0xf3

#define TI_BUFFER_SIZE 288
#define MAX_DATA       INT16_MAX    /* counts are signed 16-bit numbers */

/* TI's getenv() copies the reply into this many bytes, unchecked. */
#define TI_GETENV_SIZE 200

/* TI's time_t counts from 1900 in the time zone UTC-6. */
#define TI_TIME_AT_1970 2208967200u

/* Our addition: where in the parameters a failed call leaves its errno. */
#define ERRNO_AT 4

typedef struct QEMU_PACKED Request {
    uint32_t length;
    uint8_t command;
    uint8_t params[8];
} Request;

typedef struct QEMU_PACKED Reply {
    uint32_t length;
    uint8_t params[8];
} Reply;

typedef struct Call {
    C6xBoot *boot;
    const uint8_t *params;
    uint8_t *data;          /* the request's, then NULs; later the reply's */
    uint32_t length;        /* of the request's data */
    uint32_t room;          /* for the reply's data */
    uint32_t reply_length;
    unsigned result_size;
} Call;

static unsigned param(const Call *call, unsigned at)
{
    return call->boot->cio_swapped ? lduw_be_p(call->params + at)
                                   : lduw_le_p(call->params + at);
}

static int32_t long_param(const Call *call, unsigned at)
{
    return call->boot->cio_swapped ? ldl_be_p(call->params + at)
                                   : ldl_le_p(call->params + at);
}

static const char *text(const Call *call)
{
    return (const char *)call->data;
}

static int64_t cio_open(Call *call)
{
    int fd = param(call, 0);

    /* Both libraries keep their own number and look only for a failure. */
    return c6x_files_open(&call->boot->files, fd, text(call), param(call, 2)) ?:
           fd & INT16_MAX;
}

static int64_t cio_close(Call *call)
{
    return c6x_files_close(&call->boot->files, param(call, 0));
}

static int64_t cio_read(Call *call)
{
    int got = c6x_files_read(&call->boot->files, param(call, 0), call->data,
                             MIN(param(call, 2), call->room));

    call->reply_length = MAX(got, 0);
    return got;
}

static int64_t cio_write(Call *call)
{
    return c6x_files_write(&call->boot->files, param(call, 0), call->data,
                           MIN(param(call, 2), call->length));
}

static int64_t cio_lseek(Call *call)
{
    return c6x_files_seek(&call->boot->files, param(call, 0),
                          long_param(call, 2), param(call, 6));
}

static int64_t cio_unlink(Call *call)
{
    return c6x_files_unlink(&call->boot->files, text(call));
}

static int64_t cio_getenv(Call *call)
{
    const char *value = g_environ_getenv(call->boot->environment, text(call));
    size_t room = call->boot->ti_runtime ? MIN(call->room, TI_GETENV_SIZE)
                                         : call->room;

    if (value && strlen(value) >= room) {
        c6x_cpu_crash(call->boot->cpu, "the value of %s has %zu bytes, but the "
                      "program's getenv() takes %zu", text(call), strlen(value),
                      room - 1);
        value = NULL;
    }
    call->reply_length = g_strlcpy((char *)call->data, value ?: "", room) + 1;
    return 0;
}

static int64_t cio_rename(Call *call)
{
    return c6x_files_rename(&call->boot->files, text(call),
                            text(call) + strlen(text(call)) + 1);
}

static int64_t cio_time64(Call *call)
{
    return call->boot->epoch +
           qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) / NANOSECONDS_PER_SECOND;
}

static int64_t cio_time(Call *call)
{
    return (uint32_t)(cio_time64(call) +
                      (call->boot->ti_runtime ? TI_TIME_AT_1970 : 0));
}

static int64_t cio_clock(Call *call)
{
    return (uint32_t)c6x_cpu_get_cycles(call->boot->cpu);
}

static int64_t cio_sync(Call *call)
{
    return 0;
}

static const struct Command {
    uint8_t code;
    uint8_t result_size;
    const char *name;
    int64_t (*serve)(Call *call);   /* gives the result, or -errno */
} commands[] = {
    { CIO_OPEN, 2, "open", cio_open },
    { 0xf1, 2, "close", cio_close },
    { 0xf2, 2, "read", cio_read },
    { CIO_WRITE, 2, "write", cio_write },
    { 0xf4, 4, "lseek", cio_lseek },
    { 0xf5, 2, "unlink", cio_unlink },
    { 0xf6, 2, "getenv", cio_getenv },
    { 0xf7, 2, "rename", cio_rename },
    { 0xf8, 4, "time", cio_time },
    { 0xf9, 4, "clock", cio_clock },
    { 0xfa, 8, "time64", cio_time64 },
    { 0xff, 2, "sync", cio_sync },
};

/*
 * Parameters are little-endian, but newlib's libgloss swaps them if _BIG_ENDIAN
 * is defined, which the headers of 3.3 do on every target. We take libgloss to
 * swap until its first open or a write shows that this one does not.
 */
static void learn_byte_order(C6xBoot *boot, const Request *request)
{
    unsigned fd = lduw_le_p(request->params);
    unsigned count = lduw_be_p(request->params + 2);

    if (request->command == CIO_WRITE) {
        boot->cio_swapped &= count == le32_to_cpu(request->length);
    } else if (request->command == CIO_OPEN && !boot->cio_opened) {
        boot->cio_swapped &= fd > UINT8_MAX;
        boot->cio_opened = true;
    }
}

/* newlib's numbers. Up to ERANGE they are those of every Unix. */
static unsigned guest_errno(int error)
{
    switch (error) {
    case ENOSYS:
        return 88;
    case ENAMETOOLONG:
        return 91;
    case ELOOP:
        return 92;
    default:
        return error <= ERANGE ? error : EIO;
    }
}

static int64_t dispatch(Call *call, const Request *request)
{
    C6xBoot *boot = call->boot;

    if (call->length > boot->cio_size - sizeof(Request)) {
        qemu_log_mask(LOG_GUEST_ERROR, "CIO: %u bytes of data do not fit the "
                      "buffer of %u\n", call->length, boot->cio_size);
        return -EINVAL;
    }
    address_space_read(boot->cpu->as, boot->cio_buffer + sizeof(Request),
                       MEMTXATTRS_UNSPECIFIED, call->data, call->length);

    for (int i = 0; i < ARRAY_SIZE(commands); i++) {
        if (commands[i].code == request->command) {
            int64_t result = commands[i].serve(call);

            call->result_size = commands[i].result_size;
            trace_c6x_cio_call(commands[i].name, call->length, result);
            return result;
        }
    }
    qemu_log_mask(LOG_GUEST_ERROR, "CIO: unknown command 0x%02x\n",
                  request->command);
    return -ENOSYS;
}

static void serve(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;
    g_autofree Reply *reply = g_malloc0(boot->cio_size + 2);
    Request request;
    Call call = {
        .boot = boot,
        .params = request.params,
        .data = (uint8_t *)(reply + 1),
        .room = boot->cio_size - sizeof(Reply),
    };
    int64_t result;

    address_space_read(cs->as, boot->cio_buffer, MEMTXATTRS_UNSPECIFIED,
                       &request, sizeof(request));
    call.length = le32_to_cpu(request.length);
    learn_byte_order(boot, &request);
    result = dispatch(&call, &request);

    if (result == -EINTR) {
        /* The request stands, and is served when the VM runs again. */
        c6x_cpu_repeat_hook(cs);
        return;
    }
    if (result == -EPIPE) {
        /* Nobody reads the output any more: end as a host program does. */
        c6x_cpu_exit(cs, 128 + SIGPIPE);
    }
    reply->length = cpu_to_le32(call.reply_length);
    stq_le_p(reply->params, MAX(result, -1));
    if (result < 0) {
        stl_le_p(reply->params + ERRNO_AT, guest_errno(-result));
    } else if (boot->cio_swapped) {
        stn_be_p(reply->params, call.result_size, result);
    }
    c6x_probe_rw(cs, boot->cio_buffer, reply,
                 sizeof(*reply) + call.reply_length, true);
}

void c6x_cio_attach(C6xBoot *boot)
{
    const C6xSymbol *trap = c6x_image_symbol(boot->image, "C$$IO$$");
    const C6xSymbol *buffer = c6x_image_symbol(boot->image, "__CIOBUF_") ?:
                              c6x_image_symbol(boot->image, "_CIOBUF_");

    if (!trap || !buffer) {
        return;
    }
    boot->cio_buffer = buffer->addr;
    boot->cio_swapped = c6x_image_symbol(boot->image, "do_semi_call");
    boot->cio_size = MIN(buffer->size ?: buffer->room ?: TI_BUFFER_SIZE,
                         sizeof(Reply) + MAX_DATA);
    if (boot->cio_size > sizeof(Request) &&
        c6x_is_ram(boot->cpu->as, boot->cio_buffer, boot->cio_size)) {
        c6x_cpu_add_hook(boot->cpu, trap->addr, serve, boot);
    }
}
