#include "binding.h"

PyMethodDef groups_functions[] = {{NULL, NULL, 0, NULL}};
