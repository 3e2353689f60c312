"""LLVM itself: parsing the module, optimising it and making machine code."""

from __future__ import annotations

import llvmlite.binding as llvm


LLVM_OPTIONS = (
    # A few comparisons are predicted better than one jump through a table.
    "-min-jump-table-entries=8",
    # A loop with a float sum can still be vectorised, if the sum keeps its order.
    "-force-ordered-reductions",
    # A `noalias` parameter promises something about one call. Inlining would turn it into a scope,
    # which LLVM then applies between the turns of a loop around the call, where it may be false.
    "-enable-noalias-to-md-conversion=false",
)


class Machine:
    def __init__(self, cpu: str, level: int) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        for option in LLVM_OPTIONS:
            llvm.set_option("doxac", option)
        self.level = level
        self.triple = llvm.get_process_triple()
        features = ""
        if cpu == "native":
            cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
            if self.triple.startswith("x86_64"):
                features += ",+prefer-no-gather,+prefer-no-scatter"  # plain loads are quicker
        elif cpu == "baseline":
            cpu = "x86-64" if self.triple.startswith("x86_64") else "generic"
        self.target = llvm.Target.from_triple(self.triple).create_target_machine(
            cpu=cpu, features=features, opt=level, reloc="pic", codemodel="small"
        )

    def compile(self, text: str, verify: bool) -> llvm.ModuleRef:
        # Without the data layout from the start, nothing is vectorised.
        head = f'target datalayout = "{self.target.target_data}"\ntarget triple = "{self.triple}"\n'
        module = llvm.parse_assembly(head + text)
        if verify:
            module.verify()
        if self.level:
            tuning = llvm.create_pipeline_tuning_options(speed_level=self.level)
            tuning.slp_vectorization = self.level > 1
            builder = llvm.create_pass_builder(self.target, tuning)
            builder.getModulePassManager().run(module, builder)
        return module


def is_known_cpu(cpu: str) -> bool:
    """LLVM answers an unknown name with a warning and then an abort, so it is tried elsewhere."""
    if cpu in ("native", "baseline"):
        return True
    import subprocess
    import sys

    trial = (
        "import sys, llvmlite.binding as llvm\n"
        "llvm.initialize_native_target(); llvm.initialize_native_asmprinter()\n"
        "target = llvm.Target.from_default_triple().create_target_machine(cpu=sys.argv[1])\n"
        "target.emit_object(llvm.parse_assembly('define void @f() { ret void }'))"
    )
    # Without -P, Python would import the files of the working directory before its own.
    done = subprocess.run([sys.executable, "-P", "-c", trial, cpu], capture_output=True)
    return bool(cpu) and not done.returncode and not done.stderr
