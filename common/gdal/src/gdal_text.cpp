#include "terrace/gdal/gdal_text.hpp"

#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline gdal_access {

TextReader open_text(const SourceFile& file) {
  const GdalScope opening;
  const std::shared_ptr stream = GdalFile(VSIFOpenL(file.path.c_str(), "rb"));
  if (!stream) file.refuse("cannot be opened; check that it is a file that you may read");
  return {file, [file, stream](std::span<char> buffer) {
            const GdalScope gdal;
            const std::size_t count = VSIFReadL(buffer.data(), 1, buffer.size(), stream.get());
            if (gdal.failed()) file.refuse_as_damaged(gdal.detail());
            return count;
          }};
}

}  // namespace terrace::inline gdal_access
