pathkeeper_test(model pathkeeper::samples)
