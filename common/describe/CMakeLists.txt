find_package(nlohmann_json REQUIRED)
terrace_module(describe PUBLIC terrace::terrain nlohmann_json::nlohmann_json PRIVATE terrace::geodesy)
