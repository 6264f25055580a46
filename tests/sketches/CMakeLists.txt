foreach(suite hll hll_statistics similarity similarity_statistics picked_keys)
  tornado_add_suite(${suite} SOURCES ${suite}.c)
endforeach()
