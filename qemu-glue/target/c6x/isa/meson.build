c6x_ss.add(
  decodetree.process('insn32.decode',
                     extra_args: '--static-decode=decode_insn32'),
  decodetree.process('insn16.decode',
                     extra_args: '--static-decode=decode_insn16'),
)

c6x_ss.add(files(
  'alu.c',
  'alu-helper.c',
  'decode.c',
  'disas.c',
))
