c6x_hw_ss = ss.source_set()
c6x_hw_ss.add(files('bus_map.c', 'warning.c'))
c6x_hw_ss.add(when: 'CONFIG_C6452', if_true: files(
  'board.c',
  'megamodule/idma.c',
  'megamodule/intc.c',
  'peripherals/ddr2.c',
  'peripherals/devcfg.c',
  'peripherals/emifa.c',
  'peripherals/gpio.c',
  'peripherals/i2c.c',
  'peripherals/pll.c',
  'peripherals/psc.c',
  'peripherals/timer64.c',
  'peripherals/uart.c',
  'soc/explain.c',
  'soc/generated/chips.c',
  'soc/module.c',
  'soc/placeholder.c',
  'soc/rom.c',
  'soc/soc.c',
  'peer_console.c',
))

subdir('boot')
subdir('cache')
subdir('edma3')
subdir('evm')
subdir('harness')
subdir('vlynq')

hw_arch += {'c6x': c6x_hw_ss}
