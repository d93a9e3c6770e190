#include "trace/trace-hw_c6x_boot.h"
