pathkeeper_test(base)
