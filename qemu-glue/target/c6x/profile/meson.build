c6x_ss.add(files(
  'addresses.c',
  'follow.c',
  'profile.c',
  'stacks.c',
  'translate.c',
  'tree.c',
))
