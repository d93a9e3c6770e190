c6x_hw_ss = ss.source_set()

subdir('boot')
subdir('harness')
subdir('vlynq')

hw_arch += {'c6x': c6x_hw_ss}
