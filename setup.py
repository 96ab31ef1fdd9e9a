"""The C modules and the list of packages. Everything else is declared in pyproject.toml."""

import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

# Build front ends do not put the source tree on the import path.
sys.path.insert(0, str(Path(__file__).parent))

from cext.compiler import SANITIZERS, compile_kernels, switched_on

FOLDERS = {"sfftbench": "sfftbench", "sfftbench_algorithms": "algorithms", "sfftbench_configs": "configs"}
packages = [*FOLDERS, *(f"{root}.{name}" for root in FOLDERS for name in find_packages(FOLDERS[root]))]

# Both modules keep to the stable ABI of the oldest supported Python, so that one wheel serves all.
LIMITED_API, WHEEL_TAG = "0x030B0000", "cp311"
guard = Extension(
    "sfftbench.signals.readers._guard",
    ["sfftbench/signals/readers/_guard.c"],
    extra_compile_args=["-g0", "-Wall", "-Wextra"] + ["-Werror"] * switched_on("SFFTBENCH_WERROR"),
    py_limited_api=True,
)


class BuildKernels(build_ext):
    def build_extension(self, ext: Extension) -> None:
        ext.define_macros.append(("Py_LIMITED_API", LIMITED_API))
        if ext.name != guard.name:
            ext.extra_objects = list(map(str, compile_kernels()))
            if switched_on("SFFTBENCH_SANITIZE"):
                ext.define_macros.append(("SFFT_EMULATE_ISAS", "1"))
                ext.extra_link_args += SANITIZERS
            self.force = True
        super().build_extension(ext)


setup(
    packages=packages,
    ext_modules=[guard],
    cffi_modules=["cext/bindings.py:ffibuilder"],
    cmdclass={"build_ext": BuildKernels},
    options={"bdist_wheel": {"py_limited_api": WHEEL_TAG}},
)
