# From version 22, only protobuf's own package names the libraries that it needs. Debian has none.
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_package(Protobuf REQUIRED)
endif()
find_package(Boost 1.74 CONFIG REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${generated}/terrace.pb.cc ${generated}/terrace.pb.h
  COMMAND protobuf::protoc --cpp_out=${generated} -I ${CMAKE_CURRENT_SOURCE_DIR} terrace.proto
  DEPENDS terrace.proto)

terrace_module(proto PUBLIC terrace::core protobuf::libprotobuf-lite
                     PRIVATE $<BUILD_INTERFACE:Boost::headers>)
target_sources(terrace_proto PRIVATE ${generated}/terrace.pb.cc)
target_include_directories(terrace_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
set_source_files_properties(${generated}/terrace.pb.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -w)
