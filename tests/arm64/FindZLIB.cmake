# The cross compiler has no zlib. The codecs need only its checksum, as the WebAssembly build does.
add_library(ZLIB::ZLIB INTERFACE IMPORTED)
target_include_directories(ZLIB::ZLIB INTERFACE ${root}/client/web/wasm/shim)
