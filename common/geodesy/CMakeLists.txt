find_package(PROJ REQUIRED CONFIG)
terrace_module(geodesy PUBLIC terrace::core PRIVATE terrace::base PROJ::proj)
