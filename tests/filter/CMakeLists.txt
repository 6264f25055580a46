tornado_add_suite(filter SOURCES filter.c KERNELS)
tornado_add_suite(filter_rates SOURCES rates.c)
