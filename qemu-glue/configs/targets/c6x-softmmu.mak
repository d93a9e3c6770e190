TARGET_ARCH=c6x
TARGET_XML_FILES=gdb-xml/c6x-core.xml gdb-xml/c6x-gp.xml gdb-xml/c6x-c6xp.xml gdb-xml/c6x-control.xml
TARGET_NEED_FDT=y
TARGET_LONG_BITS=32
