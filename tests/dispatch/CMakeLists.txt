tornado_add_suite(kernel_choice SOURCES kernel_choice.c)
