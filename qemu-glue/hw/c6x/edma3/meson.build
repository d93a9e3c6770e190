c6x_hw_ss.add(when: 'CONFIG_C6452', if_true: files(
  'arbiter.c',
  'burst.c',
  'cc.c',
  'param.c',
  'tc.c',
))
