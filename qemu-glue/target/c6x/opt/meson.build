c6x_ss.add(files(
  'account.c',
  'block.c',
  'dataflow.c',
  'device.c',
  'hoist.c',
  'induction.c',
  'jump.c',
  'loop.c',
  'packed.c',
  'reorder.c',
  'stream.c',
  'subc.c',
  'subc-loop.c',
))

subdir('vector')
