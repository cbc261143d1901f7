tessera_pickup_tests(DEBUG kernels graphs)
