wasmtime = dependency('wasmtime', method: 'pkg-config')

c6x_hw_ss.add(wasmtime, files(
  'calls.c',
  'imports.c',
  'link.c',
  'module.c',
  'peer-ram.c',
  'port.c',
))
