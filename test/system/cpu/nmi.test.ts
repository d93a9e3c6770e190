// The board has no source for NMI but the monitor's "nmi" command.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../support/cli.js';
import { compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';

/** Waits with NMIE clear until the flag is set, then lets the NMI in. */
const program = (tsr: number): string => `
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>
__asm__(".text\\n.balign 1024\\ntable: .space 32\\nb .s1 handler\\nnop 5");
extern char table[];
void handler(void)
{
    printf("%lx %lx %lx %lx %lx", CREG_READ(IFR), CREG_READ(IER), CREG_READ(TSR) & 0x7ff,
           CREG_READ(NTSR) & 0x107ff, CREG_READ(EFR));
    exit(0);
}
int main(void)
{
    CREG_WRITE(ISTP, table);
    CREG_WRITE(TSR, ${tsr});
    while (!(CREG_READ(IFR) & 2)) {
    }
    CREG_WRITE(IER, IER_NMIE);
    return 1;
}`;

it.each([
  ['an interrupt, which keeps GIE', 1, '0 1 201 1 0'],
  ['with GEE an exception, which sets NXF', 5, '0 1 404 10005 80000000'],
])('NMI waits for NMIE, clears it and is %s', async (_, tsr, registers) => {
  const commands = join(temporaryFolder(), 'commands');
  writeFileSync(commands, 'nmi\n');
  const monitor = `file,id=monitor,path=/dev/null,input-path=${commands}`;
  const { status, stdout } = await runImage(await compileText(program(tsr)), {
    qemuArgs: ['-chardev', monitor, '-mon', 'monitor'],
  });
  expect([status, stdout]).toEqual([0, registers]);
});
