#include "binding.h"

PyMethodDef filter_functions[] = {{NULL, NULL, 0, NULL}};
