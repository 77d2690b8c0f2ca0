pathkeeper_test(ranking pathkeeper::ranking)
