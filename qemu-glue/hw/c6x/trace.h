#include "trace/trace-hw_c6x.h"
