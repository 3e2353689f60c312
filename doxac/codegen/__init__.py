"""IR to LLVM.

The LLVM module is written as text, which llvmlite then parses. That is several times quicker than
building `llvmlite.ir` objects, and it reaches every attribute and kind of metadata.
"""
