/* The last register of each run, so that every gap before it is checked. */
#include <c6452.h>

#define AT(reg, address) wrong += (uint32_t)&(reg) != (address)

int main(void)
{
    int wrong = 0;

    AT(VLYNQ->NGOSTAT, 0x3800004c);
    AT(VLYNQ->INTVEC1, 0x38000064);
    AT(VLYNQ->RCHIPVER, 0x380000c0);
    AT(VLYNQ->RINTVEC1, 0x380000e4);
    AT(INTC->MEXPFLAG[3], 0x018000ec);
    AT(INTC->INTMUX[1], 0x01800104);
    AT(INTC->INTDMASK, 0x01800188);
    AT(IDMA->COUNT1, 0x01820110);
    AT(TIMER(3)->WDTCR, 0x02045028);
    AT(PSC->PTSTAT, 0x02046128);
    AT(PSC->MDCTL[PSC_MODULE_VLYNQ], 0x02046a24);
    AT(UART->MDR, 0x02047034);
    AT(DEVCFG->KEY_REG, 0x02049054);
    AT(PLL1->PLLSTAT, 0x020e013c);
    AT(PLL1->PLLDIV4, 0x020e0160);
    AT(EDMA3->EEVAL, 0x02a00320);
    AT(EDMA3->GLOBAL.QSECR, 0x02a01094);
    AT(EDMA3->SHADOW[7].IPR[1], 0x02a02e6c);
    AT(EDMA3->PARAM[511].CCNT, 0x02a07ffc);
    wrong += FIELD_GET(VLYNQ_STAT_SWIDTHIN, 0xf4300000) != 4;
    wrong += FIELD_PUT(VLYNQ_CTRL_CLKDIV, 15) != 0x70000;
    return wrong;
}
