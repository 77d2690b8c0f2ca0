pathkeeper_test(calls pathkeeper::calls)
