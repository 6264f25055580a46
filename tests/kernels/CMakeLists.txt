tornado_add_suite(known_keys SOURCES known_keys.c KERNELS)
tornado_add_suite(against_oracle SOURCES against_oracle.c KERNELS)
tornado_add_suite(signatures SOURCES signatures.c KERNELS)
