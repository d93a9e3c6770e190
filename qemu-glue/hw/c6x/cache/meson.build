c6x_hw_ss.add(when: 'CONFIG_C6452', if_true: files(
  'access.c',
  'device.c',
  'fetch.c',
  'lines.c',
  'masters.c',
  'migration.c',
  'mistakes.c',
  'operations.c',
  'ram.c',
  'registers.c',
  'window.c',
))
