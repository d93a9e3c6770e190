c6x_ss = ss.source_set()
c6x_ss.add(files(
  'clock.c',
  'control.c',
  'cpu.c',
  'crash.c',
  'gdbstub.c',
  'hooks.c',
  'inspect.c',
  'interrupt.c',
  'issue.c',
  'lost-ram.c',
  'machine.c',
  'memory.c',
  'mmio.c',
  'packet.c',
  'pipeline.c',
  'poll.c',
  'scheduler.c',
  'sploop.c',
  'stack.c',
  'thread.c',
  'translate.c',
  'translate-access.c',
  'translate-cache.c',
  'translate-exit.c',
  'translate-insn.c',
  'translate-result.c',
))

subdir('isa')
subdir('opt')
subdir('profile')

target_arch += {'c6x': c6x_ss}
target_system_arch += {'c6x': ss.source_set()}
