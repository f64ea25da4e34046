"""Becomes the sitecustomize of the Windows Python. Wine 8 lacks five C functions that importing SciPy calls."""

import ctypes

X64_CODE = {
    "crealf": "660f6ec1 c3",  # movd xmm0, ecx
    "cimagf": "48c1e920 660f6ec1 c3",  # shr rcx, 32; movd xmm0, ecx
    "creall": "f20f1001 c3",  # movsd xmm0, [rcx]
    "cimag": "f20f104108 c3",  # movsd xmm0, [rcx + 8]
    "cimagl": "f20f104108 c3",
}
WRITABLE_CODE = 0x40

for name, digits in X64_CODE.items():
    code, stub = bytes.fromhex(digits), ctypes.cast(getattr(ctypes.cdll.ucrtbase, name), ctypes.c_void_p)
    ctypes.windll.kernel32.VirtualProtect(stub, len(code), WRITABLE_CODE, ctypes.byref(ctypes.c_ulong()))
    ctypes.memmove(stub, code, len(code))
