tornado_add_suite(succinct SOURCES succinct.c)
tornado_add_suite(succinct_plan SOURCES plan.c LIBRARIES test_trials)
