#include "trace/trace-hw_c6x_vlynq.h"
