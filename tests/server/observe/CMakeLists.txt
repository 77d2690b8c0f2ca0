pathkeeper_test(observe pathkeeper::observe)
