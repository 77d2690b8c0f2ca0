pathkeeper_test(queues pathkeeper::queues)
