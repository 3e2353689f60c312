"""The CPUs that `--cpu` can name, and what each one's code needs."""

from __future__ import annotations

import re

import llvmlite.binding as llvm

TRIPLE = llvm.get_process_triple()
IS_X86 = TRIPLE.startswith("x86_64")
BASELINE_CPU = "x86-64" if IS_X86 else "generic"
# Plain loads beat gathers. SSE4a gains nothing, and would keep a program from Intel's CPUs.
X86_PREFERENCES = ",+prefer-no-gather,+prefer-no-scatter,-sse4a"


def initialise_target() -> None:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()


def target_for(cpu: str, level: int) -> llvm.TargetMachine:
    initialise_target()
    features = ""
    if cpu == "native":
        cpu = llvm.get_host_cpu_name()
        features = llvm.get_host_cpu_features().flatten() + X86_PREFERENCES * IS_X86
    elif cpu == "baseline":
        cpu = BASELINE_CPU
    return llvm.Target.from_triple(TRIPLE).create_target_machine(
        cpu=cpu, features=features, opt=level, reloc="pic", codemodel="small"
    )


def parse(text: str, target: llvm.TargetMachine) -> llvm.ModuleRef:
    # Without the data layout from the start, nothing is vectorised.
    head = f'target datalayout = "{target.target_data}"\ntarget triple = "{TRIPLE}"\n'
    return llvm.parse_assembly(head + text)


def required_features(cpu: str) -> str:
    """What code for this CPU may use, in the form that `dx_require_cpu` takes."""
    if cpu == "baseline":
        return ""
    host = llvm.get_host_cpu_features()
    if cpu == "native":
        names = [name for name, is_there in host.items() if is_there and name != "sse4a"]
    else:
        names = features_among(sorted(host), cpu)
    return "".join(f"+{name}," for name in names)


def features_among(candidates: list[str], cpu: str) -> list[str]:
    """LLVM has no call that lists a CPU's features, but it inlines a function only into one that
    has all the features that the function asks for."""
    text = "@sink = global i32 0\n"
    for number, name in enumerate(candidates):
        text += (
            f'define void @needs{number}() "target-features"="+{name}" '
            "{ store volatile i32 0, ptr @sink\n ret void }\n"
            f"define void @tries{number}() {{ call void @needs{number}()\n ret void }}\n"
        )
    target = target_for(cpu, 1)
    module = parse(text, target)
    builder = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(speed_level=1))
    builder.getModulePassManager().run(module, builder)
    refused = set(map(int, re.findall(r"call void @needs(\d+)", str(module))))
    return [name for number, name in enumerate(candidates) if number not in refused]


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
