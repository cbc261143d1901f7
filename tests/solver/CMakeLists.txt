tessera_pickup_tests(DEBUG loads cycles)
