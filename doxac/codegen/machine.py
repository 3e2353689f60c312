"""LLVM itself: parsing the module, optimising it and making machine code."""

from __future__ import annotations

import llvmlite.binding as llvm

from doxac.codegen.cpus import parse, target_for

ModuleRef = llvm.ModuleRef
LLVM_OPTIONS = (
    # A few comparisons are predicted better than one jump through a table.
    "-min-jump-table-entries=8",
    # LLVM would turn a conditional move back into a branch, though it cannot know if that is easy
    # to predict. A `@min` in a table's recurrence is not.
    "-x86-cmov-converter=false",
    # A loop with a float sum can still be vectorised, if the sum keeps its order.
    "-force-ordered-reductions",
    # A `noalias` parameter promises something about one call. Inlining would turn it into a scope,
    # which LLVM then applies between the turns of a loop around the call, where it may be false.
    "-enable-noalias-to-md-conversion=false",
    # The call table wants all code in one section, and needs no line for code that has none.
    "-profile-guided-section-prefix=false",
    "-use-unknown-locations=Disable",
    # Or else a module with locations is verified each time that it is parsed.
    "-disable-auto-upgrade-debug-info",
)


class Machine:
    def __init__(self, cpu: str, level: int) -> None:
        for option in LLVM_OPTIONS:
            llvm.set_option("doxac", option)
        self.level = level
        self.target = target_for(cpu, level)

    def compile(self, text: str, verify: bool) -> llvm.ModuleRef:
        module = parse(text, self.target)
        if verify:
            module.verify()
        if self.level:
            tuning = llvm.create_pipeline_tuning_options(speed_level=self.level)
            tuning.slp_vectorization = self.level > 1
            builder = llvm.create_pass_builder(self.target, tuning)
            builder.getModulePassManager().run(module, builder)
        return module
