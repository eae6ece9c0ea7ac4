// Fits Verilator's run-time library to a model that is loaded into the Python process.

#include <cstdio>
#include <stdexcept>
#include <string>

// Without this the library refers to sc_time_stamp, which macOS will not leave undefined.
#define VL_TIME_CONTEXT

// What a design prints must stay out of the results on stdout.
#define VL_PRINTF(...) std::fprintf(stderr, __VA_ARGS__)

// The library's own answer to $stop, $fatal or a logic loop is to end the process.
#define VL_USER_FATAL
[[gnu::weak]] void vl_fatal(const char* file, int line, const char*, const char* message) {
    const bool placed = file && *file;
    throw std::runtime_error((placed ? file + (":" + std::to_string(line) + ": ") : "") + message);
}
