"""The cffi module `sfftbench_algorithms._core`.

Each kernel is compiled once per instruction set, under a suffixed name. Python sees the plain name, which
calls through a pointer that `sfft_use_isa` sets.
"""

from pathlib import Path

from cffi import FFI

from cext.sources import ISA_FLAGS, MODULE_FUNCTIONS, ROOT, declarations, public_headers, symbols

CPU_TESTS = {
    "portable": "1",
    "avx2": 'SFFT_CPU_HAS("avx2") && SFFT_CPU_HAS("fma")',
    "avx512": 'SFFT_CPU_HAS("avx512f") && SFFT_CPU_HAS("avx512dq") && SFFT_CPU_HAS("avx512vl")',
}

PREAMBLE = """
#include <string.h>
#ifdef SFFT_EMULATE_ISAS
#define SFFT_CPU_HAS(feature) 1
#elif defined(__x86_64__)
#define SFFT_CPU_HAS(feature) __builtin_cpu_supports(feature)
#else /* the other half of a universal binary */
#define SFFT_CPU_HAS(feature) 0
#endif
#ifdef __clang__
static const char *sfft_compiler(void) { return __VERSION__; }
#else
static const char *sfft_compiler(void) { return "gcc " __VERSION__; }
#endif
"""


def dispatch_source(headers: list[Path]) -> str:
    builds = {isa: symbols(headers, isa) for isa in ISA_FLAGS}
    lines = []
    for name in builds["portable"]:
        lines += [f"extern __typeof__({name}) {build[name]};" for build in builds.values()]
        lines += [f"static __typeof__({name}) *{name}_chosen;", f"#define {name} {name}_chosen"]
    lines.append("static int sfft_use_isa(const char *isa) {")
    for isa, build in builds.items():
        lines.append(f'  if (!strcmp(isa, "{isa}") && {CPU_TESTS[isa]}) {{')
        lines += [f"    {name}_chosen = {symbol};" for name, symbol in build.items()]
        lines += ["    return 1;", "  }"]
    return "\n".join([*lines, "  return 0;", "}"])


headers = public_headers()
includes = "".join(f'#include "{header.relative_to(ROOT).as_posix()}"\n' for header in headers)

ffibuilder = FFI()
ffibuilder.cdef("".join(map(declarations, headers)))
ffibuilder.cdef(MODULE_FUNCTIONS)
ffibuilder.set_source(
    "sfftbench_algorithms._core",
    PREAMBLE + includes + dispatch_source(headers),
    include_dirs=["cext"],
    libraries=["m"],
    # This file is only argument conversion, and large; more optimisation buys nothing but build time.
    extra_compile_args=["-O1", "-g0"],
)
