pathkeeper_add_folders(EXCEPT compat)
