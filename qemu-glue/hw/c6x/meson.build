c6x_hw_ss = ss.source_set()
c6x_hw_ss.add(files('bus_map.c'))
c6x_hw_ss.add(when: 'CONFIG_C6452', if_true: files(
  'c6452.c',
  'c6452_cache.c',
  'c6452_ddr2.c',
  'c6452_devcfg.c',
  'c6452_edma3.c',
  'c6452_edma3_burst.c',
  'c6452_edma3_param.c',
  'c6452_edma3_tc.c',
  'c6452_emifa.c',
  'c6452_idma.c',
  'c6452_intc.c',
  'c6452_module.c',
  'c6452_pll.c',
  'c6452_psc.c',
  'c6452_rom.c',
  'c6452_soc.c',
  'c6452_timer.c',
  'c6452_uart.c',
  'peer_console.c',
))

subdir('boot')
subdir('harness')
subdir('vlynq')

hw_arch += {'c6x': c6x_hw_ss}
