file(GLOB common_sources CONFIGURE_DEPENDS common/*.cc)
add_library(crest_app STATIC ${common_sources})
crest_use_library(crest_app)
set_source_files_properties(common/program.cc PROPERTIES
  COMPILE_DEFINITIONS CREST_VERSION="${PROJECT_VERSION}")

foreach(app diffusion stokes)
  crest_add_executable(crest-${app} ${app}/main.cc)
  target_link_libraries(crest-${app} PRIVATE crest_app)
endforeach()
