# With libFuzzer's main(), or with one that replays files.
add_executable(quaver_fuzz target.c)
target_link_libraries(quaver_fuzz PRIVATE quaver_objects)
if(QUAVER_FUZZ)
  target_link_options(quaver_fuzz PRIVATE -fsanitize=fuzzer)
else()
  target_sources(quaver_fuzz PRIVATE replay.c)
endif()
