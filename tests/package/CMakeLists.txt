# Tutorial 1 with crest as a part of the build. CREST_URL names a git repository.
cmake_minimum_required(VERSION 3.18)
project(user CXX)

include(FetchContent)
FetchContent_Declare(crest GIT_REPOSITORY ${CREST_URL} GIT_TAG ${CREST_COMMIT})
FetchContent_MakeAvailable(crest)

add_executable(tutorial-1 ${crest_SOURCE_DIR}/apps/tutorial/tutorial-1.cc)
target_link_libraries(tutorial-1 crest::crest)
