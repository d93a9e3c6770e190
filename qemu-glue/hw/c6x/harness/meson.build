c6x_hw_ss.add(files())
