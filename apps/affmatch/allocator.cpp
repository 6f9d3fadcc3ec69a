// jemalloc's settings, where it is linked. A short run touches most of its memory only once, so page faults would take
// a third of its time; huge pages avoid them. With few arenas, many threads do not each hold huge pages of their own.
extern "C" {
const char* malloc_conf = "thp:always,narenas:4";  // NOLINT(readability-identifier-naming): jemalloc's name
}
