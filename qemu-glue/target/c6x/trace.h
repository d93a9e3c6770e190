#include "trace/trace-target_c6x.h"
