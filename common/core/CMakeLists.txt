find_package(ZLIB REQUIRED)
terrace_module(core PRIVATE ZLIB::ZLIB)
