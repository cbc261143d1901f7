tessera_pickup_tests(DEBUG library)
