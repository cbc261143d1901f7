tessera_pickup_tests(DEBUG property)
