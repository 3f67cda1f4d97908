find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
terrace_module(core PRIVATE Threads::Threads ZLIB::ZLIB)
