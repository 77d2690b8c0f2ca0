pathkeeper_test(client pathkeeper::client pathkeeper::command pathkeeper::proto)
