import { compileText } from '../../support/firmware.js';

export const RAM = 0x8000_0000;

/** Runs `body` with the window on the peer's RAM, which `P` points to. */
export const withWindow = (body: string): Promise<string> =>
  compileText(`
    #include <c6452.h>
    #include <stdio.h>
    #define P ((reg32 *)VLYNQ_CSL_WINDOW)
    int main(void) {
      VLYNQ->CTRL = VLYNQ_CTRL_CLKDIR;
      while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {}
      VLYNQ->RRAMO1 = ${RAM};
      VLYNQ->RRAMS1 = 1 << 26;
      ${body}
    }`);
