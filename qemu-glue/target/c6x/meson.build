c6x_ss = ss.source_set()

subdir('isa')

target_arch += {'c6x': c6x_ss}
target_system_arch += {'c6x': ss.source_set()}
