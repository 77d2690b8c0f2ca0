pathkeeper_test(dynamic pathkeeper::dynamic)
