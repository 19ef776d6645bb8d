cmake_minimum_required(VERSION 3.18)
project(docgraph LANGUAGES CXX)

option(DOCGRAPH_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.14 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS native/*.cpp)
nanobind_add_module(_native NOMINSIZE ${SOURCES})
target_include_directories(_native PRIVATE native)
target_link_libraries(_native PRIVATE Threads::Threads)

if(NOT MSVC)
  # No fused multiply-add: results are then the same on every processor.
  target_compile_options(_native PRIVATE -Wall -Wextra -fno-math-errno -ffp-contract=off)
endif()
if(DOCGRAPH_SANITIZE)
  target_compile_options(_native PRIVATE -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  target_link_options(_native PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _native LIBRARY DESTINATION docgraph)
