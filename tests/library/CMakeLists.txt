tessera_pickup_tests(DEBUG springs containers)
