c6x_ss.add(files(
  'addresses.c',
  'profile.c',
  'stacks.c',
  'translate.c',
  'translate-call.c',
  'tree.c',
))
