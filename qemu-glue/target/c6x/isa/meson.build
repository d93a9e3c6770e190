c6x_ss.add(files())
