find_package(glm REQUIRED)

terrace_module(export
  PUBLIC terrace::products terrace::query terrace::writers
  PRIVATE terrace::describe terrace::files terrace::gdal terrace::sqlite terrace::geodesy terrace::terrain glm::glm)
terrace_embed(terrace_export "terrace::inline exports" catalogue_style web/catalogue.css)
terrace_embed(terrace_export "terrace::inline exports" catalogue_script web/catalogue.js)
