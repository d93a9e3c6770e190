c6x_hw_ss.add(files(
  'channel.c',
  'char-stdout.c',
  'commands.c',
  'console.c',
  'harness.c',
  'parent-watch.c',
  'peer-cache.c',
  'peer-mailbox.c',
  'profile.c',
  'remote-peer.c',
  'snapshot.c',
  'uart.c',
  'warnings.c',
))

if get_option('plugins')
  shared_module('c6x-coverage', files('coverage.c'),
                include_directories: '../../../include/qemu',
                dependencies: glib)
endif
