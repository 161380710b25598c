file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cc)
add_library(crest STATIC ${sources})
add_library(crest::crest ALIAS crest)
crest_configure(crest)
crest_group_sources(crest "base|fe" mesh space problems solvers estimators "adapt|io")
target_include_directories(crest PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(crest PUBLIC crest::deal_ii)
target_precompile_headers(crest PRIVATE precompiled.h)
set_target_properties(crest PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  OUTPUT_NAME crest${CREST_LIBRARY_SUFFIX})
