foreach(suite hll hll_statistics similarity similarity_statistics picked_keys
    coordinated sample sample_statistics)
  tornado_add_suite(${suite} SOURCES ${suite}.c)
endforeach()
tornado_add_suite(list_signatures SOURCES list_signatures.c KERNELS LIBRARIES column_model)
tornado_add_suite(sieve SOURCES sieve.c KERNELS)
