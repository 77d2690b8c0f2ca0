pathkeeper_test(journal pathkeeper::journal)
