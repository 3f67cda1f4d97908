# cmake -DFILE=IN -DOUTPUT=OUT.cc -DNAMESPACE=N -DFUNCTION=F -P embed.cmake
# Writes `std::string_view N::F()`, which returns the file's bytes.
file(READ ${FILE} hex HEX)
file(SIZE ${FILE} size)
string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
file(WRITE ${OUTPUT} "#include <string_view>
namespace ${NAMESPACE} {
std::string_view ${FUNCTION}() { return {\"${escaped}\", ${size}}; }
}
")
