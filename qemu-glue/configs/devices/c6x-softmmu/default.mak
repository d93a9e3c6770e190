# Default configuration for c6x-softmmu

# Boards are selected by default, uncomment to keep out of the build.
# CONFIG_C6452=n
