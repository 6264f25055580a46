#include "binding.h"

PyMethodDef sample_functions[] = {{NULL, NULL, 0, NULL}};
